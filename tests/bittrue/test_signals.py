"""Recomputes every named signal from the ones before it, in floats, and rounds it with fxpmath.

All values here have fewer than 53 bits, so the floats are exact.
"""

import numpy as np
import pytest
from fxpmath import Fxp
from scipy.stats import norm

from designs import SMALL
from draws import draw
from lamafd import Design, equalize
from lamafd._spec.design import core_of

DESIGNS = {
    "256-QAM with damping": SMALL["odd"],
    "Algorithm 1 as PD in 8 bits": SMALL["wide-lama"],
    "Algorithm 1 as FD": SMALL["folded-18-bit"],
    "6 bits, often saturated": Design(antennas=8, users=4, clusters=2, word_length=6),
}


class Checker:
    def __init__(self, design, signals):
        self.formats, self.signals, self.checked = core_of(design).formats, signals, set()

    def round(self, name, exact):
        if np.iscomplexobj(exact):
            return self.round(name, exact.real) + 1j * self.round(name, exact.imag)
        fmt = self.formats[name]
        rounded = Fxp(
            np.array(exact, dtype=float),
            fmt.signed,
            fmt.width,
            fmt.fraction,
            rounding="nearest_posinf",
            overflow="saturate",
        )
        return np.asarray(rounded.val, dtype=float) * fmt.lsb

    def signal(self, path, exact, least=-np.inf, most=np.inf):
        value = self.round(path.rpartition(".")[2], exact)
        value = value if np.iscomplexobj(value) else np.clip(value, least, most)
        np.testing.assert_array_equal(*np.broadcast_arrays(self.signals[path], value), err_msg=path)
        self.checked.add(path)
        return value

    def reciprocal(self, x):
        """The table's entry and the power of two, for x > 0."""
        steps = 2 ** self.formats["reciprocal_index"].width
        power = 2 ** np.floor(np.log2(x))
        middle = (np.floor(x / power * steps) + 0.5) / steps
        return self.round("reciprocal", 1 / middle), 1 / power


def times(matrix, vector):
    return (matrix @ vector[..., None])[..., 0]


def posterior(check, design, magnitude, log_rho):
    """Of a level, given that z lies in this magnitude's cell, at the middle of this step of ρ."""
    fmt, levels = check.formats["magnitude"], core_of(design).constellation.levels
    octave = np.floor(log_rho)
    rho = 2 ** (octave - 4) * (1 + log_rho - octave + check.formats["log_rho"].lsb / 2)
    ends = magnitude, np.where(magnitude == fmt.max_raw * fmt.lsb, np.inf, magnitude + fmt.lsb)
    low, high = ((end[..., None] - levels) * np.sqrt(2 * rho)[..., None] for end in ends)
    weights = np.where(low > 0, norm.sf(low) - norm.sf(high), norm.cdf(high) - norm.cdf(low))
    weights /= weights.sum(axis=-1, keepdims=True)
    return weights @ levels, weights @ levels**2 - (weights @ levels) ** 2


def check_denoiser(check, design, at, z, rho):
    def truncated(name, value):
        return np.floor(value / check.formats[name].lsb) * check.formats[name].lsb

    octave = np.floor(np.log2(16 * rho))
    log_rho = check.signal(f"{at}log_rho", truncated("log_rho", octave + 16 * rho / 2**octave - 1))
    sizes = truncated("magnitude", abs(z.real)) + 1j * truncated("magnitude", abs(z.imag))
    sizes = check.signal(f"{at}magnitude", sizes)
    means, variances = posterior(check, design, np.stack([sizes.real, sizes.imag]), log_rho)
    means = np.where(np.stack([z.real, z.imag]) < 0, -1, 1) * check.round("s", means)
    var = check.signal(f"{at}var", check.round("var", variances).sum(axis=0))
    return check.signal(f"{at}s", means[0] + 1j * means[1]), var


def max_log(design, weighted, rho):
    """By search over the levels, with 4 d and 4 d² as docs/formats.md rounds them."""
    constellation = core_of(design).constellation
    steps = np.round(constellation.levels / constellation.unit)
    spacing = round(4096 * constellation.unit**2) / 1024
    scale = round(1024 * spacing / constellation.unit) / 1024
    parts = np.stack([weighted.real, weighted.imag], axis=-1)[..., None]
    metric = scale * parts * steps / 2 - spacing * rho[..., None, None] * steps**2 / 4
    return np.concatenate(
        [
            metric[..., bit == 0].max(axis=-1) - metric[..., bit == 1].max(axis=-1)
            for bit in constellation.level_bits.T
        ],
        axis=-1,
    )


def check_lama(check, design, at, gram, mrc, n0, antennas):
    identity, theta = np.eye(design.users), round(256 * design.damping) / 256

    def damped(place, name, new, old):
        return (
            new
            if theta == 1
            else check.signal(f"{place}damped.{name}", theta * new + (1 - theta) * old)
        )

    if design.equalizer == "lama":
        gain = check.signal(f"{at}gain", np.full(design.users, design.antennas / antennas))
        a = check.signal(f"{at}a", identity - gain[..., None] * gram)
        w = check.signal(f"{at}w", np.full(identity.shape, 1 / antennas))
    else:
        gain = check.signal(
            f"{at}gain", np.multiply(*check.reciprocal(np.einsum("...uu->...u", gram.real)))
        )
        a = check.signal(f"{at}a", -gain[..., None] * gram * (1 - identity))
        w = check.signal(f"{at}w", a.real**2 + a.imag**2)
    noise = check.signal(f"{at}noise", n0[..., None] * gain, least=check.formats["noise"].lsb)
    interference = check.signal(f"{at}interference", w.sum(axis=-1))
    x = check.signal(f"{at}iteration1.x", mrc * gain)

    s, v, exact_z = 0, 0, x
    for t in range(1, design.iterations + 1):
        now, later = f"{at}iteration{t}.", f"{at}iteration{t + 1}."
        z = check.signal(f"{now}z", exact_z)
        tau = check.signal(f"{now}tau", noise + interference)
        rho = check.signal(f"{now}rho", np.multiply(*check.reciprocal(tau)))
        if t == design.iterations:
            return check.signal(f"{at}weighted", rho * z), rho
        new_s, var = check_denoiser(check, design, now, z, rho)
        w_var = check.signal(f"{later}interference", times(w, var))
        b = check.signal(f"{later}b", w_var * rho, most=np.inf if design.equalizer == "lama" else 1)
        v = damped(later, "v", check.signal(f"{later}v", b * (z - s)), v)
        interference = damped(later, "interference", w_var, interference)
        s = damped(now, "s", new_s, s)
        exact_z = x + times(a, s) + v


@pytest.mark.filterwarnings("ignore::lamafd.ScalingWarning")
@pytest.mark.parametrize("name", DESIGNS)
def test_every_rounding_of_the_model_agrees_with_fxpmath(name):
    design = DESIGNS[name]
    sent = draw(design, snr_db=4, channels=40, vectors=3)
    out = equalize(design, sent.h, sent.y, sent.n0, trace=True)
    check = Checker(design, out.signals)

    h, y, n0 = check.signal("h", sent.h), check.signal("y", sent.y), check.signal("n0", sent.n0)
    inputs = {
        f"cluster{c}.": (
            check.signal(f"cluster{c}.gram", h[..., rows, :].conj().mT @ h[..., rows, :]),
            check.signal(f"cluster{c}.mrc", times(h[..., rows, :].conj().mT, y[..., rows])),
        )
        for c, rows in enumerate(core_of(design).cluster_rows)
    }
    if design.architecture == "pd":
        gram, mrc = (sum(parts) for parts in zip(*inputs.values(), strict=True))
        inputs = {"root.": (check.signal("root.gram", gram), check.signal("root.mrc", mrc))}
    votes = [
        check_lama(check, design, at, *inputs[at], n0, antennas)
        for at, antennas in zip(inputs, core_of(design).equalizer_sizes, strict=True)
    ]
    weighted, rho = (sum(parts) for parts in zip(*votes, strict=True))
    mantissa, power = check.reciprocal(rho)
    check.signal("z", check.signal("numerator", weighted * power) * mantissa)
    check.signal("variance", mantissa * power, least=check.formats["variance"].lsb)
    llr = check.formats["llr"]
    check.signal("llr", max_log(design, weighted, rho), least=-llr.max_raw * llr.lsb)

    assert check.checked == set(out.signals)
