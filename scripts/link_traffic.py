"""Plots the bits between chips against the antennas for each user, beside the raw samples.

python scripts/link_traffic.py [PICTURE]
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import lamafd
from lamafd._spec.frames import link_bits_per_vector

SYSTEM = lamafd.Design(antennas=64, users=8, clusters=4, modulation="64qam", equalizer="lama-lmmse")
RATIOS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
SAMPLE_BITS = 12  # of each part of a raw sample
ORAN_BITS = 2 * 9 + 8 / 12  # two parts of 9 bits, and an exponent byte for 12 subcarriers


def traffic(vectors_per_channel: int) -> dict[str, list[float]]:
    """Bits a vector, from all clusters together."""
    designs = [
        SYSTEM.replace(antennas=ratio * SYSTEM.users, vectors_per_channel=vectors_per_channel)
        for ratio in RATIOS
    ]
    curves = {
        f"raw samples of {SAMPLE_BITS} bits": [2.0 * SAMPLE_BITS * d.antennas for d in designs],
        "O-RAN's 9-bit block floating point": [ORAN_BITS * d.antennas for d in designs],
    }
    for architecture in ("fd", "pd"):
        for link in ("exact", "compact"):
            curves[f"{architecture.upper()}, {link} link"] = [
                link_bits_per_vector(d.replace(architecture=architecture, link=link))
                for d in designs
            ]
    return curves


def main(picture: Path) -> None:
    figure = Figure(figsize=(9.5, 4.3), layout="constrained")
    styles = ("k-", "k:", "C0--", "C0-", "C1--", "C1-")
    for axes, vectors in zip(figure.subplots(1, 2, sharey=True), (14, 1), strict=True):
        print(f"vectors_per_channel = {vectors}, at B/U = {', '.join(map(str, RATIOS))}")
        for (name, bits), style in zip(traffic(vectors).items(), styles, strict=True):
            print(f"  {name:35}", *(f"{each:6.0f}" for each in bits))
            axes.loglog(RATIOS, bits, style, label=name)
        axes.set(xlabel="antennas for each user, B/U", xlim=(RATIOS[0], RATIOS[-1]))
        axes.set_title(f"{vectors} vector{'s' * (vectors > 1)} for each channel", fontsize=10)
        axes.set_xticks(RATIOS[::2], map(str, RATIOS[::2]))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3, which="both")
    figure.axes[0].set_ylabel("bits a vector, from all clusters")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle("Traffic between chips: 8 users, C = 4, 64-QAM, lama-lmmse")
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", nargs="?", type=Path, default=Path("out/link_traffic.png"))
    main(parser.parse_args().picture)
