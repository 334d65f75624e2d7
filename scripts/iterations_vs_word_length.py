"""Iterations or bits? The SNR in dB that each pair of them needs for an SER of 1e-3."""

import lamafd
from lamafd._spec.equalizers import EQUALIZERS
from study import arguments, run, snr_for_target


def main(
    design: lamafd.Design, symbols: int, iterations: list[int], widths: list[int]
) -> list[list[float]]:
    if not EQUALIZERS[design.equalizer].iterates:
        raise lamafd.LamafdError(
            f"{design.equalizer} does not iterate. Give a design with lama or lama-tracked."
        )
    print(" T" + "".join(f"{width:4} bits" for width in widths))
    table = []
    for t in iterations:
        designs = [design.replace(iterations=t, word_length=width, formats={}) for width in widths]
        table.append([snr_for_target(each, symbols) for each in designs])
        print(f"{t:2}" + "".join(f"{snr_db:9.2f}" for snr_db in table[-1]))
    return table


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--iterations", type=int, nargs="+", default=[2, 3, 4, 6])
    parser.add_argument("--widths", type=int, nargs="+", default=[7, 8, 12])
    run(parser, main)
