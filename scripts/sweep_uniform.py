"""The loss with one word length for every signal."""

import lamafd
from study import arguments, snr_for_target


def main(design: lamafd.Design, symbols: int, widths: list[int]) -> list[float]:
    ideal, losses = snr_for_target(design, symbols, "float"), []
    for width in widths:
        losses.append(snr_for_target(design.replace(word_length=width), symbols) - ideal)
        print(f"{width:2} bits lose {losses[-1]:.3f} dB")
    return losses


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--widths", type=int, nargs="+", default=[12, 10, 8, 7, 6])
    main(**vars(parser.parse_args()))
