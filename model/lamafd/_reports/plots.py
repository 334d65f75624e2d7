"""The report's pictures."""

import base64
import io

import numpy as np
from matplotlib.figure import Figure

from lamafd._reference.state_evolution import SNR_RANGE_DB
from lamafd._reports.charts import Chart
from lamafd._spec.constellation import CONSTELLATIONS
from lamafd._spec.design import core_of, equalizer_of
from lamafd._vectors.beats import estimates
from lamafd._verify.accuracy import predicted_variance, snr_of_vector
from lamafd._verify.verdict import Verdict

_MOST_POINTS = 20_000
_SIZE = (4.8, 4.2)


def data_uri(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def constellation_plot(verdict: Verdict) -> Figure:
    """The RTL's z at the run's highest SNR, for the live users with its largest modulation."""
    golden, snr_db = verdict.golden, verdict.accuracy[-1].snr_db
    at_snr = (snr_of_vector(golden) == snr_db)[:, None] & golden.live
    constellation = CONSTELLATIONS[golden.modulation[at_snr].max()]
    chosen = at_snr & (golden.modulation == constellation.code)
    z = estimates(golden.design, verdict.rtl.outputs)[chosen].ravel()[:_MOST_POINTS]
    sent = golden.symbols[chosen].ravel()[:_MOST_POINTS]
    wrong = constellation.is_wrong(z, sent)

    figure = Chart(_SIZE, layout="constrained")
    axes = figure.subplots()
    alpha = float(np.clip(4000 / len(z), 0.2, 0.8))
    axes.scatter(z.real[~wrong], z.imag[~wrong], s=4, lw=0, alpha=alpha, label="decided right")
    axes.scatter(z.real[wrong], z.imag[wrong], s=6, lw=0, c="C3", label=f"wrong ({wrong.sum():,})")
    points_re, points_im = np.meshgrid(constellation.levels, constellation.levels)
    axes.scatter(
        points_re, points_im, marker="+", c="k", s=50 / constellation.bits, lw=0.8, label="sent"
    )
    reach = 1.05 * float(np.clip(np.abs([z.real, z.imag]).max(), 1.2, 4))
    axes.set(
        xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="Re z", ylabel="Im z"
    )
    axes.set_title(f"{len(z):,} symbols from the RTL, at {snr_db:g} dB", fontsize=11)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, markerscale=1.5, fontsize=9)
    return figure


def mse_plot(verdict: Verdict) -> Figure:
    design, points = verdict.golden.design, verdict.accuracy
    snrs = [point.snr_db for point in points]
    span = np.clip(np.linspace(snrs[0] - 3, snrs[-1] + 3, 49), *SNR_RANGE_DB)

    figure = Chart(_SIZE, layout="constrained")
    axes = figure.subplots()
    if predicts := not core_of(design).grid:  # no prediction covers an estimated channel
        predicted = [predicted_variance(verdict.golden, snr) for snr in span]
        label = "upper bound (L-MMSE)" if points[0].bound else "state evolution"
        axes.plot(span, 10 * np.log10(predicted), "k--", lw=1, label=label)
    floats = [point.float_mse_db for point in points]
    axes.plot(snrs, floats, "s", c="C1", mfc="none", ms=10, label="floating point")
    intervals = [point.interval_db for point in points]
    axes.errorbar(
        snrs, [point.mse_db for point in points], intervals, fmt="o", ms=4, capsize=3, label="RTL"
    )
    axes.set(xlabel="SNR (dB)", ylabel="MSE (dB)")
    iterations = f", T = {design.iterations}" if equalizer_of(design).iterates else ""
    axes.set_title(f"Measured error{' and its prediction' * predicts}{iterations}", fontsize=11)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
