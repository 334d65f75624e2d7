"""The loss with one word length for every signal, in place of the design's own formats."""

import lamafd
from study import arguments, ideal_snr, run, snr_for_target


def main(design: lamafd.Design, symbols: int, widths: list[int]) -> list[float]:
    ideal, losses = ideal_snr(design, symbols), []
    for width in widths:
        uniform = design.replace(word_length=width, formats={})
        losses.append(snr_for_target(uniform, symbols) - ideal)
        print(f"{width:2} bits lose {losses[-1]:.3f} dB")
    return losses


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--widths", type=int, nargs="+", default=[12, 10, 8, 7, 6])
    run(parser, main)
