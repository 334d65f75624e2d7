"""The loss as one signal gets narrower, with the others as they are."""

import lamafd
from study import arguments, snr_for_target


def main(design: lamafd.Design, symbols: int, signal: str, widths: list[int]) -> list[float]:
    ideal, losses = snr_for_target(design, symbols, "float"), []
    for width in widths:
        narrow = design.replace(formats={**design.formats, signal: width})
        losses.append(snr_for_target(narrow, symbols) - ideal)
        print(f"{signal} = {narrow.resolved().formats[signal]:7} loses {losses[-1]:.3f} dB")
    return losses


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--signal", default="h", choices=lamafd.Design().resolved().formats)
    parser.add_argument("--widths", type=int, nargs="+", default=[10, 8, 6, 5, 4])
    main(**vars(parser.parse_args()))
