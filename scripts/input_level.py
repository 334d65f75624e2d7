"""The loss against the level of the inputs. Floating point does not depend on it."""

from collections.abc import Sequence

import lamafd
from study import arguments, ideal_snr, run, snr_for_target


def main(design: lamafd.Design, symbols: int, levels: Sequence[float]) -> list[float]:
    ideal, losses = ideal_snr(design, symbols), []
    for level_db in levels:
        losses.append(snr_for_target(design, symbols, level=level_db) - ideal)
        print(f"{level_db:+5.1f} dB: loss {losses[-1]:.3f} dB")
    return losses


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--levels", type=float, nargs="+", default=range(-12, 13, 3), help="in dB")
    run(parser, main)
