"""The speed of bit-true LAMA and L-MMSE on `default`, against NumPy, fxpmath and APyTypes.

    python scripts/benchmark.py [--vectors N] [--rounds N]

Contestants take turns, and each keeps its best round, so that a noisy machine treats them alike.
One core is timed by processor time, and the gain from two by the wall clock.
Needs the extra `benchmark`.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from apytypes import APyCFixedArray, OverflowMode, QuantizationMode
from fxpmath.objects import Fxp
from threadpoolctl import threadpool_limits

import lamafd
from study import Array, draw

DESIGN = lamafd.Design()
C, U, N0 = len(DESIGN.cluster_sizes), DESIGN.users, 0.07


def plain_numpy(h: Array, y: Array) -> tuple[Array, Array, Array]:
    """lama-tracked for QPSK in complex128. A channel's vectors are the columns of one matrix."""
    channels, vectors, _ = y.shape
    h = h.reshape(channels, C, -1, U)
    h_hermitian = h.conj().swapaxes(-1, -2)
    a = h_hermitian @ h
    gain = 1 / np.einsum("...uu->...u", a).real[..., None]
    x = h_hermitian @ y.reshape(channels, vectors, C, -1).transpose(0, 2, 3, 1) * gain
    a *= -gain
    np.einsum("...uu->...u", a)[:] = 0
    w, noise = a.real**2 + a.imag**2, N0 * gain
    z, s, rho = x, 0, 1 / (noise + w.sum(axis=-1, keepdims=True))
    for _ in range(DESIGN.iterations - 1):
        new_s = (np.tanh((z * (np.sqrt(2) * rho)).view(float)) * np.sqrt(0.5)).view(complex)
        interference = w @ (1 - new_s.real**2 - new_s.imag**2)
        z, s = x + a @ new_s + np.minimum(interference * rho, 1) * (z - s), new_s
        rho = 1 / (noise + interference)
    weighted, variance = (rho * z).sum(axis=1), 1 / rho.sum(axis=1)
    return weighted * variance, variance, np.sqrt(8) * weighted.view(float)


def numpy_lmmse(h: Array, y: Array) -> tuple[Array, Array, Array]:
    """The same for L-MMSE, with one inverse for all of a channel's vectors."""
    channels, vectors, _ = y.shape
    h = h.reshape(channels, C, -1, U)
    h_hermitian = h.conj().swapaxes(-1, -2)
    loaded = h_hermitian @ h
    np.einsum("...uu->...u", loaded)[:] += N0
    inverse = np.linalg.inv(loaded)
    shortfall = N0 * np.einsum("...uu->...u", inverse).real[..., None]
    biased = inverse @ (h_hermitian @ y.reshape(channels, vectors, C, -1).transpose(0, 2, 3, 1))
    weighted, variance = (biased / shortfall).sum(axis=1), 1 / (1 / shortfall - 1).sum(axis=1)
    return weighted * variance, variance, np.sqrt(8) * weighted.view(float)


PEERS = {"lama-tracked": plain_numpy, "lmmse": numpy_lmmse}


def in_batches(equalizer: str, h: Array, y: Array, channels: int) -> None:
    for first in range(0, len(h), channels):
        PEERS[equalizer](h[first : first + channels], y[first : first + channels])


def fxpmath_gram(h: Array) -> Array:
    """One cluster's G, in the design's formats."""
    formats = DESIGN.resolved().formats
    options = {"rounding": "nearest_posinf", "overflow": "saturate"}
    re, im = (Fxp(part, dtype=f"fxp-{formats['h']}", **options) for part in (h.real, h.imag))
    exact = (re.T.dot(re) + im.T.dot(im), re.T.dot(im) - im.T.dot(re))
    real, imaginary = (Fxp(part, dtype=f"fxp-{formats['gram']}", **options) for part in exact)
    return real.get_val() + 1j * imaginary.get_val()


def apytypes_gram(h: Array, h_bits: dict[str, Any], gram_bits: dict[str, Any]) -> Array:
    def rounded(exact: Array, bits: dict[str, Any]) -> Array:
        return exact.cast(**bits, quantization=QuantizationMode.RND, overflow=OverflowMode.SAT)

    fixed = rounded(APyCFixedArray.from_complex(h, int_bits=8, frac_bits=50), h_bits)
    return rounded(fixed.hermitian_transpose() @ fixed, gram_bits).to_numpy()


def best_times(
    contestants: dict[str, Callable[[], object]],
    rounds: int,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    best = dict.fromkeys(contestants, np.inf)
    for _ in range(rounds):
        for name, contestant in contestants.items():
            start = clock()
            contestant()
            best[name] = min(best[name], clock() - start)
    return best


def compare_equalizers(equalizer: str, per_channel: int, vectors: int, rounds: int) -> float:
    """Prints the ratios, and returns lamafd's seconds for a channel on one core."""
    design = DESIGN.replace(equalizer=equalizer)
    h, y, _ = draw(design, np.random.default_rng(0), vectors // per_channel, per_channel, N0)
    reference = lamafd.equalize(design, h[:2], y[:2], N0, arithmetic="float")
    np.testing.assert_allclose(PEERS[equalizer](h[:2], y[:2])[0].swapaxes(-1, -2), reference.z)
    engine: dict[str, Callable[[], object]] = {
        f"jobs={n}": partial(lamafd.equalize, design, h, y, N0, jobs=n) for n in (1, 2)
    }
    batches = {f"{n}": partial(in_batches, equalizer, h, y, n) for n in (4, 8, 16, 32, 64, 256)}
    times = best_times({**batches, "jobs=1": engine["jobs=1"]}, rounds)
    one, wall = times.pop("jobs=1"), best_times(engine, rounds, time.perf_counter)
    batch, micro = min(times, key=times.__getitem__), 1e6 / (len(h) * per_channel)
    print(
        f"{equalizer}, {per_channel} vectors a channel: lamafd {one * micro:.2f} µs a vector, "
        f"NumPy {times[batch] * micro:.2f} µs at {batch} channels a batch: "
        f"{times[batch] / one:.1f} times. "
        f"Two cores: {wall['jobs=1'] / wall['jobs=2']:.2f} times one."
    )
    return one / len(h)


def compare_grams(seconds_a_channel: float, rounds: int) -> None:
    h, y, _ = draw(DESIGN, np.random.default_rng(0), 1, 1, N0)
    traced = lamafd.equalize(DESIGN, h[0, 0], y[0, 0], N0, trace=True)
    h_bits, gram_bits = (
        {"bits": fxp.n_word, "frac_bits": fxp.n_frac}
        for fxp in map(traced.as_fxp, ("h", "cluster0.gram"))
    )
    cluster = h[0, 0, : DESIGN.cluster_sizes[0]]
    contestants: dict[str, Callable[[], object]] = {
        "fxpmath": partial(fxpmath_gram, cluster),
        "APyTypes": partial(apytypes_gram, cluster, h_bits, gram_bits),
    }
    for name, seconds in best_times(contestants, 10 * rounds).items():
        np.testing.assert_array_equal(contestants[name](), traced.signals["cluster0.gram"])
        print(
            f"{name}: the Gram stage alone takes {C * seconds * 1e6:.0f} µs a channel, "
            f"{C * seconds / seconds_a_channel:.0f} times lamafd's whole equalizer."
        )


def main(vectors: int, rounds: int) -> None:
    with threadpool_limits(1):
        seconds_a_channel = compare_equalizers("lama-tracked", 1, vectors // 4, rounds)
        for equalizer in PEERS:
            compare_equalizers(equalizer, 14, vectors, rounds)
        compare_grams(seconds_a_channel, rounds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--vectors", type=int, default=28_000)
    parser.add_argument("--rounds", type=int, default=25)
    main(**vars(parser.parse_args()))
