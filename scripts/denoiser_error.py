"""The bit-true denoiser against the exact posterior, from strong noise to an SER of about 1e-2."""

import numpy as np

import lamafd
from study import Array, arguments

NOISE_STEPS = 8


def levels_of(design: lamafd.Design) -> Array:
    """Of one real dimension."""
    count = 2 if design.modulation == "qpsk" else round(int(design.modulation[:-3]) ** 0.5)
    odd = np.arange(1 - count, count, 2)
    return odd / np.sqrt(2 * np.mean(odd**2))


def exact_mean(levels: Array, part: Array, tau: Array) -> Array:
    exponent = -((part[..., None] - levels) ** 2) / tau[..., None]
    weights = np.exp(exponent - exponent.max(axis=-1, keepdims=True))
    return weights @ levels / weights.sum(axis=-1)


def main(design: lamafd.Design, symbols: int) -> tuple[float, float]:
    """Returns the worst excess of the MSE, and the worst error of the variance, as fractions."""
    # With H = 1 and one user, the first iteration's z is y, and its τ is N0.
    tables = {
        name: design.resolved().formats[name] for name in ("magnitude", "log_rho", "s", "var")
    }
    probe = lamafd.Design(
        antennas=1, users=1, clusters=1, modulation=design.modulation, iterations=2, formats=tables
    ).replace(word_length=24)
    levels, rng = levels_of(design), np.random.default_rng(1)
    excesses, errors = [], []
    print("       τ   exact MSE   tables' MSE   their variance")
    for tau in np.geomspace(1, 0.3 * np.abs(levels).min() ** 2, NOISE_STEPS):
        sent, taus = (
            rng.choice(levels, (symbols, 2)),
            tau * 2 ** rng.uniform(-0.5, 0.5, (symbols, 1)),
        )
        z = sent + rng.normal(size=sent.shape) * np.sqrt(taus / 2)
        signals = lamafd.equalize(probe, [[1]], z.view(complex), taus[:, 0], trace=True).signals
        s, var = (signals[f"cluster0.iteration1.{name}"] for name in ("s", "var"))
        exact = 2 * np.mean((exact_mean(levels, z, taus) - sent) ** 2)
        mse = np.mean(np.abs(s - sent.view(complex)) ** 2)
        excesses.append(float(mse / exact - 1))
        errors.append(float(var.mean() / mse - 1))
        print(f"{tau:8.4f}  {exact:10.2e}  {excesses[-1]:+12.1%}  {errors[-1]:+15.1%}")
    return max(excesses), max(errors, key=abs)


if __name__ == "__main__":
    main(**vars(arguments(__doc__).parse_args()))
