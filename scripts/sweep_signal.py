"""The loss as one signal gets narrower, with the others as they are."""

import lamafd
from lamafd._errors import unknown
from study import arguments, ideal_snr, run, snr_for_target


def main(design: lamafd.Design, symbols: int, signal: str, widths: list[int]) -> list[float]:
    if signal not in (signals := design.resolved().formats):
        raise unknown("signal of this design", signal, signals)
    designs = [design.replace(formats={**design.formats, signal: width}) for width in widths]
    ideal, losses = ideal_snr(design, symbols), []
    for narrow in designs:
        losses.append(snr_for_target(narrow, symbols) - ideal)
        print(f"{signal} = {narrow.resolved().formats[signal]:7} loses {losses[-1]:.3f} dB")
    return losses


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--signal", default="h", help="any that the design has")
    parser.add_argument("--widths", type=int, nargs="+", default=[10, 8, 6, 5, 4])
    run(parser, main)
