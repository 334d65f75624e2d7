"""Recomputes every named signal from the ones before it, in floats, and rounds it with fxpmath.

All values here have fewer than 53 bits, so the floats are exact.
"""

import numpy as np
import pytest
from fxpmath import Fxp

from designs import SMALL
from draws import draw
from lamafd import Design, equalize

DESIGNS = {
    "default formats": SMALL["odd"],
    "Algorithm 1 in 8 bits": SMALL["wide-lama"],
    "6 bits, often saturated": Design(antennas=8, users=4, clusters=2, word_length=6),
}


class Checker:
    def __init__(self, design, signals):
        self.formats, self.signals, self.checked = design._formats, signals, set()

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


def check_cluster(check, design, at, h, y, n0):
    antennas, identity = h.shape[-2], np.eye(design.users)
    gram = check.signal(f"{at}gram", h.conj().mT @ h)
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
    x = check.signal(f"{at}iteration1.x", check.signal(f"{at}mrc", times(h.conj().mT, y)) * gain)

    s, exact_z = 0, x
    for t in range(1, design.iterations + 1):
        now, later = f"{at}iteration{t}.", f"{at}iteration{t + 1}."
        z = check.signal(f"{now}z", exact_z)
        tau = check.signal(f"{now}tau", noise + interference)
        rho = check.signal(f"{now}rho", np.multiply(*check.reciprocal(tau)))
        if t == design.iterations:
            return check.signal(f"{at}weighted", rho * z), rho
        evidence = check.signal(f"{now}evidence", rho * (abs(z.real) + 1j * abs(z.imag)))
        certainty = np.tanh(np.sqrt(2) * np.stack([evidence.real, evidence.imag]))
        mean = np.sign([z.real, z.imag]) * check.round("s", certainty / np.sqrt(2))
        new_s = check.signal(f"{now}s", mean[0] + 1j * mean[1])
        var = check.signal(f"{now}var", check.round("var", (1 - certainty**2) / 2).sum(axis=0))
        interference = check.signal(f"{later}interference", times(w, var))
        b = check.signal(
            f"{later}b", interference * rho, most=np.inf if design.equalizer == "lama" else 1
        )
        exact_z = x + times(a, new_s) + check.signal(f"{later}v", b * (z - s))
        s = new_s


@pytest.mark.filterwarnings("ignore::lamafd.ScalingWarning")
@pytest.mark.parametrize("name", DESIGNS)
def test_every_rounding_of_the_model_agrees_with_fxpmath(name):
    design = DESIGNS[name]
    sent = draw(design, snr_db=4, channels=40, vectors=3)
    out = equalize(design, sent.h, sent.y, sent.n0, trace=True)
    check = Checker(design, out.signals)

    h, y, n0 = check.signal("h", sent.h), check.signal("y", sent.y), check.signal("n0", sent.n0)
    votes = [
        check_cluster(check, design, f"cluster{c}.", h[..., rows, :], y[..., rows], n0)
        for c, rows in enumerate(design._cluster_rows)
    ]
    weighted, rho = (sum(parts) for parts in zip(*votes, strict=True))
    mantissa, power = check.reciprocal(rho)
    check.signal("z", check.signal("numerator", weighted * power) * mantissa)
    check.signal("variance", mantissa * power, least=check.formats["variance"].lsb)
    llr = check.formats["llr"]
    check.signal(
        "llr", 181 / 64 * np.stack([weighted.real, weighted.imag], -1), least=-llr.max_raw * llr.lsb
    )

    assert check.checked == set(out.signals)
