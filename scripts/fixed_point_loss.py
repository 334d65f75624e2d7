"""What a QPSK design's formats cost against floating point, on the same i.i.d. draws.

    python scripts/fixed_point_loss.py [DESIGN] [--symbols N]

Loss is the extra SNR that fixed point needs for an SER of 1e-3. No floor is added if, 10 dB above
that SNR and at 30 dB, the errors are at most 1.5 times floating point's plus 10, the MSE is no
higher than at that SNR, and the LLRs' rate is within 0.01 bit of floating point's.
"""

import argparse
from dataclasses import dataclass

import numpy as np

import lamafd

TARGET_SER = 1e-3
BATCH_CHANNELS = 100


@dataclass
class Score:
    symbols: int = 0
    errors: int = 0
    mse: float = 0.0
    rate: float = 0.0  # generalized mutual information of the LLRs, in bits a symbol


def simulate(design: lamafd.Design, snr_db: float, symbols: int) -> dict[str, Score]:
    """Each arithmetic's score. Every SNR gets the same channels, symbols and noise."""
    rng = np.random.default_rng(1)
    antennas, users = design.antennas, design.users
    shape = (BATCH_CHANNELS, design.vectors_per_channel)
    batches = -(-symbols // (BATCH_CHANNELS * design.vectors_per_channel * users))
    n0 = users / antennas * 10 ** (-snr_db / 10)
    scores = {"fixed": Score(), "float": Score()}
    for _ in range(batches):
        h = (
            rng.normal(size=(BATCH_CHANNELS, 1, antennas, users, 2))
            @ [1, 1j]
            / np.sqrt(2 * antennas)
        )
        signs = rng.choice([1, -1], (*shape, users, 2))  # bit 0 is sent as +1
        s = signs @ np.array([1, 1j]) / np.sqrt(2)
        noise = rng.normal(size=(*shape, antennas, 2)) @ [1, 1j] * np.sqrt(n0 / 2)
        y = (h @ s[..., None])[..., 0] + noise
        for arithmetic, score in scores.items():
            out = lamafd.equalize(design, h, y, n0, arithmetic=arithmetic)
            wrong = ((out.z.real < 0) != (s.real < 0)) | ((out.z.imag < 0) != (s.imag < 0))
            score.symbols += s.size
            score.errors += int(wrong.sum())
            score.mse += float(np.mean(np.abs(out.z - s) ** 2)) / batches
            score.rate += (
                2 * float(1 - np.logaddexp(0, -signs * out.llr).mean() / np.log(2)) / batches
            )
    return scores


def snr_at_target(design: lamafd.Design, symbols: int) -> dict[str, float]:
    """Steps up by 0.5 dB until both arithmetics pass the target, and interpolates log SER."""
    snr_db = 10 * np.log10(design.users / design.antennas) + 9.5  # no equalizer gets there sooner
    found: dict[str, float] = {}
    before = simulate(design, snr_db, symbols)
    while len(found) < 2 and snr_db < 30:
        snr_db += 0.5
        after = simulate(design, snr_db, symbols)
        for name in after.keys() - found.keys():
            target = TARGET_SER * after[name].symbols
            if after[name].errors <= target:
                high, low = np.log(before[name].errors), np.log(max(after[name].errors, 0.5))
                found[name] = float(snr_db - 0.5 * (np.log(target) - low) / (high - low))
        before = after
    if len(found) < 2:
        raise SystemExit(f"The SER stays above {TARGET_SER} up to 30 dB. Add iterations or bits.")
    return found


def measure(design: lamafd.Design, symbols: int) -> tuple[float, bool]:
    """Prints the figures. Returns the loss in dB, and whether fixed point adds a floor."""
    snr = snr_at_target(design, symbols)
    loss = snr["fixed"] - snr["float"]
    print(f"SER 1e-3 at {snr['float']:.3f} dB in floating point; fixed point loses {loss:.3f} dB")
    mse_at_target = simulate(design, snr["fixed"], symbols)["fixed"].mse
    floor = False
    for snr_db in (snr["fixed"] + 10, 30):
        scores = simulate(design, snr_db, symbols)
        fixed, ideal = scores["fixed"], scores["float"]
        floor |= fixed.errors > 1.5 * ideal.errors + 10 or fixed.mse > mse_at_target
        floor |= abs(fixed.rate - ideal.rate) > 0.01
        for name, score in scores.items():
            print(
                f"{snr_db:5.1f} dB {name}: {score.errors} errors in {score.symbols:,} symbols, "
                f"MSE {10 * np.log10(score.mse):.2f} dB, rate {score.rate:.4f} bit"
            )
    print("Fixed point adds a floor." if floor else "No added floor.")
    return loss, floor


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("design", nargs="?", default="default", help="a preset or a TOML file")
    parser.add_argument("--symbols", type=int, default=10**6, help="at each SNR")
    arguments = parser.parse_args()
    try:
        measure(lamafd.Design.load(arguments.design), arguments.symbols)
    except lamafd.LamafdError as error:
        parser.error(str(error))
