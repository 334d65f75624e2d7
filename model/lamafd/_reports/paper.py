"""Draws the paper's four figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.ticker import FormatStrFormatter

from lamafd._progress import SILENT, Progress
from lamafd._reports.charts import (
    RATE_LABEL,
    SNR_LABEL,
    add_legend,
    chart_files,
    error_rate_chart,
    panels,
    save_chart,
)
from lamafd._studies import paper
from lamafd._studies.error_rate import POINT_COLUMNS, Effort, measure_error_rates
from lamafd._studies.workers import Workers
from lamafd._system.output import OutputFolder

FIGURES = ("rate_vs_snr", "ratio_vs_loss", "ratio_vs_rate", "ser")
_RATIO_LABEL = "smallest B/U"
_COLOURS = {"MRC": "C7", "ZF": "C2", "L-MMSE": "C0", "LAMA": "C3"}


def write_paper_figures(
    out: Path, effort: Effort, workers: Workers, progress: Progress = SILENT
) -> list[str]:
    """Returns the names of the files."""
    names = [name for figure in FIGURES for name in chart_files(figure)]
    folder = OutputFolder(out, "paper")
    folder.check(names)
    with folder.staged(last=names[-1]) as stage:
        progress("Analysis", 0, 3)
        _save_curves(
            stage / "rate_vs_snr",
            "QPSK at B/U = 6, with C = 3 for FD",
            ("snr_db", SNR_LABEL, paper.RATE_SNRS_DB),
            RATE_LABEL,
            paper.rates_against_snr(),
        )
        progress("Analysis", 1, 3)
        _save_curves(
            stage / "ratio_vs_loss",
            f"Antennas for each user at a rate of {paper.RATE}: QPSK, C = 3",
            ("snr_loss_db", "SNR loss (dB)", paper.LOSSES_DB),
            _RATIO_LABEL,
            paper.ratios_against_loss(),
        )
        progress("Analysis", 2, 3)
        _save_curves(
            stage / "ratio_vs_rate",
            f"Antennas for each user at an SNR loss of {paper.LOSS_DB:g} dB: QPSK, C = 3",
            ("rate", RATE_LABEL, paper.RATES),
            _RATIO_LABEL,
            paper.ratios_against_rate(),
        )
        progress("Analysis", 3, 3)

        experiments = paper.error_rate_experiments()
        points = measure_error_rates(experiments, effort, workers, {}, progress)
        title = f"QPSK at 96×16 with C = 3 and T = {paper.PAPER.iterations}"
        figure = error_rate_chart(
            title, [each.curve for each in experiments], points, only_ser=True
        )
        save_chart(stage / "ser", figure, POINT_COLUMNS, [point.row() for point in points])
    return names


def _save_curves(
    stem: Path,
    title: str,
    x_axis: tuple[str, str, Sequence[float]],
    y_label: str,
    curves: Mapping[str, Sequence[float]],
) -> None:
    """An equalizer has a colour, PD is solid and FD is dashed."""
    column, x_label, x = x_axis
    figure, (axes,) = panels(title, x_label, y_label)
    for name, y in curves.items():
        equalizer, _, architecture = name.rpartition("-")
        if name == "MRC-FD":  # the same curve as MRC-PD
            continue
        if architecture in ("PD", "FD"):
            label = "MRC, PD or FD" if equalizer == "MRC" else name
            axes.plot(
                x, y, "-" if architecture == "PD" else "--", c=_COLOURS[equalizer], label=label
            )
        else:
            axes.plot(x, y, "-." if equalizer else ":", c="C1" if equalizer else "k", label=name)
    axes.margins(x=0.02)
    if y_label == _RATIO_LABEL:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    add_legend(figure)
    save_chart(stem, figure, [column, *curves], zip(x, *curves.values(), strict=True))
