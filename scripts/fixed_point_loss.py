"""What a design's formats cost against floating point, and whether they add an error floor."""

from typing import Any

import numpy as np

import lamafd
from behind import channel_file
from study import arguments, measure, run, snr_for_target


def adds_floor(design: lamafd.Design, symbols: int, snr_db: float, **options: Any) -> bool:
    """Judged 10 dB above `snr_db`, at which the SER is 1e-3, and at 30 dB."""
    (target,), missed = measure(design, symbols, snr_db, **options).points, []
    for higher in (snr_db + 10, 30):
        fixed, ideal = (
            measure(design, symbols, higher, kind, **options).points[0]
            for kind in ("fixed", "float")
        )
        limits = {
            "the errors": fixed.symbol_errors <= 1.5 * ideal.symbol_errors + 10,
            "the MSE": fixed.mse <= target.mse,
            "the LLRs' rate": abs(fixed.rate - ideal.rate) <= 0.01,
        }
        missed += [f"{name} at {higher:.1f} dB" for name, kept in limits.items() if not kept]
        for point in (fixed, ideal):
            print(
                f"{higher:5.1f} dB {point.arithmetic}: {point.symbol_errors} errors in "
                f"{point.vectors * design.users:,} symbols, MSE {10 * np.log10(point.mse):.2f} dB, "
                f"rate {point.rate:.4f} bit"
            )
    print(f"Outside a floor's limits: {', '.join(missed)}." if missed else "No added floor.")
    return bool(missed)


def main(design: lamafd.Design, symbols: int, **options: Any) -> tuple[float, bool]:
    """Returns the loss in dB at an SER of 1e-3, and whether fixed point adds a floor."""
    snr, ideal = (snr_for_target(design, symbols, kind, **options) for kind in ("fixed", "float"))
    if np.isinf(snr):
        raise SystemExit("The SER stays above 1e-3. Add iterations or bits.")
    print(f"SER 1e-3 at {ideal:.3f} dB in floating point; loss {snr - ideal:.3f} dB")
    return snr - ideal, adds_floor(design, symbols, snr, **options)


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--power-spread", type=float, default=0, help="users' gains, in ±dB")
    parser.add_argument(
        "--pool", dest="channel", type=lambda name: channel_file(name)[1], help="a channel file"
    )
    run(parser, main)
