"""The bits that the compact link carries, and how far it puts a design behind the exact link.

    python scripts/link_accuracy.py [CHANNEL_FILE ...] [--design DESIGN]

Each design runs on i.i.d. channels of equal power, and on each file with powers of ±10 dB. The
script exits with 1 if a design has too many bits, or is more than 0.1 dB behind.
"""

import argparse
from collections.abc import Mapping
from typing import Any

import lamafd
from behind import behind, channel_file, rates
from lamafd._spec.frames import link_bits_per_vector
from study import Array, count, design_argument

MOST_DB = 0.1
_MIX = lamafd.Design(equalizer="lama-lmmse", users=8)
# Each design, and the most bits a vector that all its clusters may send.
DESIGNS = {
    "default": (lamafd.Design(), 1250),
    "default as PD": (lamafd.Design(architecture="pd"), 2000),
    "128x8 FD 64-QAM": (_MIX.replace(antennas=128, clusters=4, modulation="64qam"), 1100),
    "64x8 PD 256-QAM": (
        _MIX.replace(
            antennas=64, clusters=2, architecture="pd", modulation="256qam", vectors_per_channel=12
        ),
        900,
    ),
}


def gaps(design: lamafd.Design, symbols: int, **options: Any) -> dict[float, float]:
    links = (design.replace(link=link) for link in ("compact", "exact"))
    return behind(*(rates(each, symbols, **options) for each in links))


def main(
    designs: Mapping[str, tuple[lamafd.Design, float]], files: list[tuple[str, Array]], symbols: int
) -> bool:
    met = True
    for name, (design, most_bits) in designs.items():
        exact, compact = (
            link_bits_per_vector(design.replace(link=k)) for k in ("exact", "compact")
        )
        print(f"{name}: {compact:,.0f} bits a vector, where the exact link has {exact:,.0f}")
        met &= compact <= most_bits
        # LAMA alone has a floor on real channels, with either link.
        real = [] if design.equalizer in ("lama", "lama-tracked", "mrc") else files
        for channels, pool in [("i.i.d.", None), *real]:
            found = gaps(design, symbols, channel=pool, power_spread=0 if pool is None else 10)
            print(f"  {channels}:", *(f"{gap:+.3f} dB at {at:.0%}" for at, gap in found.items()))
            met &= all(gap <= MOST_DB for gap in found.values())
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=channel_file, help="of channels")
    parser.add_argument("--design", type=design_argument, help="a preset or a file")
    parser.add_argument("--symbols", type=count, default=200_000, help="for each case")
    given = parser.parse_args()
    chosen = {"the design": (given.design, float("inf"))} if given.design else DESIGNS
    try:
        raise SystemExit(not main(chosen, given.files, given.symbols))
    except lamafd.LamafdError as error:
        parser.error(str(error))
