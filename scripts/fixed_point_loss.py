"""What a design's formats cost against floating point, and whether they add an error floor."""

import numpy as np

import lamafd
from behind import channel_file
from study import PLAIN, Radio, arguments, run, simulate, snr_for_target


def main(design: lamafd.Design, symbols: int, radio: Radio = PLAIN) -> tuple[float, bool]:
    """Returns the loss in dB at an SER of 1e-3, and whether fixed point adds a floor."""
    snr, ideal_snr = (snr_for_target(design, symbols, kind, radio) for kind in ("fixed", "float"))
    if np.isinf(snr):
        raise SystemExit("The SER stays above 1e-3. Add iterations or bits.")
    print(f"SER 1e-3 at {ideal_snr:.3f} dB in floating point; loss {snr - ideal_snr:.3f} dB")

    mse_at_target, missed = simulate(design, snr, symbols, radio=radio).mse, []
    for snr_db in (snr + 10, 30):
        fixed, ideal = (
            simulate(design, snr_db, symbols, kind, radio) for kind in ("fixed", "float")
        )
        limits = {
            "the errors": fixed.errors <= 1.5 * ideal.errors + 10,
            "the MSE": fixed.mse <= mse_at_target,
            "the LLRs' rate": abs(fixed.rate - ideal.rate) <= 0.01,
        }
        missed += [f"{name} at {snr_db:.1f} dB" for name, kept in limits.items() if not kept]
        for kind, score in (("fixed", fixed), ("float", ideal)):
            print(
                f"{snr_db:5.1f} dB {kind}: {score.errors} errors in {score.symbols:,} symbols, "
                f"MSE {10 * np.log10(score.mse):.2f} dB, rate {score.rate:.4f} bit"
            )
    print(f"Outside a floor's limits: {', '.join(missed)}." if missed else "No added floor.")
    return snr - ideal_snr, bool(missed)


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--power-spread", type=float, default=0, help="users' gains, in ±dB")
    parser.add_argument(
        "--pool", type=channel_file, default=("i.i.d.", None), help=".npy, or .mat with H"
    )
    run(
        parser,
        lambda design, symbols, power_spread, pool: main(
            design, symbols, Radio(power_spread, pool[1])
        ),
    )
