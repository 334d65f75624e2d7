"""Plots of studies, and the files that they are saved in."""

import csv
import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from lamafd._errors import printable
from lamafd._reference.awgn import achievable_rate, symbol_error_rate
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.design import core_of, equalizer_of
from lamafd._studies.analysis import Prediction, predict
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import Point

SNR_LABEL = "SNR = β Es/N0 (dB)"
RATE_LABEL = "achievable rate (bits a symbol)"
_LLR_RATE_LABEL = "rate that the LLRs carry (bits a symbol)"
_MEASURED: dict[str, Any] = {"ms": 5, "mfc": "none", "lw": 1.3}
_LOWEST_SER = 1e-7
_LETTERS_AN_INCH = 10


class Chart(Figure):
    """A notebook shows it, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def chart_files(stem: str) -> list[str]:
    return [f"{stem}.{suffix}" for suffix in ("png", "pdf", "csv")]


def save_chart(
    stem: Path, figure: Figure, columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    png, pdf, table = (stem.with_name(name) for name in chart_files(stem.name))
    figure.savefig(png, dpi=130)
    figure.savefig(pdf, metadata={"CreationDate": None})
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([f"{v:.7g}" if isinstance(v, float) else v for v in row] for row in rows)


def panels(title: str, x_label: str, *y_labels: str) -> tuple[Figure, list[Axes]]:
    """In a row, or four in a square."""
    rows = 2 if len(y_labels) == 4 else 1
    columns = len(y_labels) // rows
    figure = Chart((2.2 + 4.4 * columns, 1.2 + 4 * rows), layout="constrained")
    figure.suptitle(_plain(title, figure), fontsize=11, parse_math=False, usetex=False)
    row = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes, y_label in zip(row, y_labels, strict=True):
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
        axes.grid(alpha=0.3)
        axes.grid(alpha=0.1, which="minor")
    return figure, row


def _plain(text: str, figure: Figure) -> str:
    """In lines that fit, with escapes for what the font lacks. Matplotlib's wrapping reads math."""
    glyphs = get_font(findfont(FontProperties())).get_charmap()
    shown = (c if ord(c) in glyphs else ascii(c)[1:-1] for c in printable(text))
    return textwrap.fill("".join(shown), int(figure.get_figwidth() * _LETTERS_AN_INCH))


def add_legend(figure: Figure, *extra: Line2D) -> None:
    """Below the panels, so that it never hides a curve."""
    handles = [*figure.axes[0].get_legend_handles_labels()[0], *extra]
    width = int(figure.get_figwidth() * _LETTERS_AN_INCH)
    texts = [textwrap.fill(str(handle.get_label()), width) for handle in handles]
    longest = min(max(map(len, texts)), width)
    columns = int(np.clip(figure.get_figwidth() / (0.075 * longest + 0.7), 1, 5))
    lines = -(-sum(text.count("\n") + 1 for text in texts) // columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * max(lines - 4, 0))
    figure.legend(
        handles, texts, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )


def prediction_chart(title: str, results: Mapping[Curve, Sequence[Prediction]]) -> Figure:
    figure, (variance, ser, rate) = panels(
        title, SNR_LABEL, "error variance (dB)", "SER", RATE_LABEL
    )
    for curve, points in results.items():
        snrs = [point.snr_db for point in points]
        label = f"{curve.label} (bound: L-MMSE's)" if points[0].bound else curve.label
        variance.plot(snrs, 10 * np.log10([p.variance for p in points]), ".-", label=label)
        ser.plot(snrs, [p.ser for p in points], ".-")
        rate.plot(snrs, [p.rate for p in points], ".-")
    if len({(core_of(curve.design).beta, curve.design.modulation) for curve in results}) == 1:
        design = next(iter(results)).design
        n0 = noise_power(design, snrs).tolist()
        variance.plot(snrs, 10 * np.log10(n0), "k:", label="no interference")
        ser.plot(
            snrs, [symbol_error_rate(core_of(design).constellation, each) for each in n0], "k:"
        )
        rate.plot(snrs, [achievable_rate(core_of(design).constellation, each) for each in n0], "k:")
    _rate_axis(ser, min(point.ser for points in results.values() for point in points))
    add_legend(figure)
    return figure


def error_rate_chart(
    title: str, curves: Sequence[Curve], points: Sequence[Point], only_ser: bool = False
) -> Figure:
    """Measurements with their intervals, and the state evolution: dashed, or dotted for a bound."""
    y_labels = ["SER"] if only_ser else ["SER", "BER", "MSE"]
    figure, row = panels(title, SNR_LABEL, *y_labels, *[_LLR_RATE_LABEL] * (not only_ser))
    for index, (curve, marker) in enumerate(zip(curves, cycle("osD^vP<>"))):
        own, colour = [point for point in points if point.curve == curve.label], f"C{index % 10}"
        for axes, name in zip(row, y_labels, strict=False):
            _draw_measured(axes, own, name.lower(), curve.label, colour, marker)
        snrs = (
            np.linspace(own[0].snr_db, own[-1].snr_db, 60)
            if own[1:]
            else own[0].snr_db + np.array([-0.5, 0, 0.5])
        )
        predicted = [predict(curve.design, snr_db) for snr_db in np.clip(snrs, -100, 200)]
        style = ":" if predicted[0].bound else "--"
        row[0].plot(snrs, [each.ser for each in predicted], style, c=colour, lw=1)
        if not only_ser:
            row[2].plot(snrs, [each.variance for each in predicted], style, c=colour, lw=1)
            rates = [point.rate for point in own]
            row[3].plot([p.snr_db for p in own], rates, c=colour, marker=marker, **_MEASURED)
    _rate_axis(row[0], min(point.ser or point.ser_high for point in points))
    if not only_ser:
        _rate_axis(row[1], min(point.ber or point.ber_high for point in points))
        row[2].set_yscale("log")
    bounded = {equalizer_of(curve.design).bounded for curve in curves}
    meanings = {False: ("--", "state evolution (i.i.d.)"), True: (":", "bound: L-MMSE's (i.i.d.)")}
    keys = [
        Line2D([], [], c="k", ls=style, lw=1, label=label)
        for bound, (style, label) in meanings.items()
        if bound in bounded
    ]
    add_legend(figure, *keys, *_no_errors_key(points))
    return figure


def loss_chart(
    title: str, curves: Sequence[Curve], points: Sequence[Point], only_ser: bool = False
) -> Figure:
    """For designs that take a grid. A known channel is dashed, in its design's last colour."""
    losses = {"ser_loss_db": "loss at equal SER (dB)", "rate_loss_db": "loss at equal rate (dB)"}
    y_labels = ["SER"] if only_ser else ["SER", _LLR_RATE_LABEL, *losses.values()]
    figure, row = panels(title, SNR_LABEL, *y_labels)
    index, markers = -1, "osD^vP<>"
    for curve in curves:
        index += not curve.known_channel
        own, colour = [point for point in points if point.curve == curve.label], f"C{index % 10}"
        snrs, marker = [point.snr_db for point in own], markers[index % len(markers)]
        marker, style = (".", "--") if curve.known_channel else (marker, "-")
        _draw_measured(row[0], own, "ser", curve.label, colour, marker, style)
        for axes, name in zip(row[1:], ["rate", *losses], strict=False):
            values = np.array([getattr(point, name) for point in own], float)
            axes.plot(snrs, values, c=colour, marker=marker, ls=style, **_MEASURED)
    _rate_axis(row[0], min(point.ser or point.ser_high for point in points))
    for axes in row[2:]:
        axes.sharex(row[0])
        axes.set_ylim(0, max(1.1 * axes.get_ylim()[1], 1))
    add_legend(figure, *_no_errors_key(points))
    return figure


def _no_errors_key(points: Sequence[Point]) -> list[Line2D]:
    key = Line2D([], [], c="k", ls="", marker="1", ms=9, label="no errors: upper bound")
    return [] if all(point.ser for point in points) else [key]


def _draw_measured(
    axes: Axes,
    points: Sequence[Point],
    name: str,
    label: str,
    colour: str,
    marker: str,
    style: str = "-",
) -> None:
    snr = np.array([point.snr_db for point in points])
    value, low, high = (
        np.array([getattr(point, name + end) for point in points]) for end in ("", "_low", "_high")
    )
    seen = value > 0
    axes.plot(snr[seen], value[seen], c=colour, marker=marker, ls=style, label=label, **_MEASURED)
    axes.vlines(snr[seen], low[seen], high[seen], colors=colour, lw=1)
    axes.plot(snr[~seen], high[~seen], "1", c=colour, ms=9)


def _rate_axis(axes: Axes, lowest: float) -> None:
    axes.set_ylim(10 ** np.floor(np.log10(max(lowest / 1.5, _LOWEST_SER))), 1)
    axes.set_yscale("log")
