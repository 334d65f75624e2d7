"""The page and the table that show a received slot."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
from numpy.typing import ArrayLike

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._codegen.constants import summary
from lamafd._errors import counted
from lamafd._receive import Received
from lamafd._reports.svg import Axis, Plot
from lamafd._reports.templating import TEMPLATES
from lamafd._spec.allocation import PRB, Allocation, Layer
from lamafd._spec.allocation_file import SlotSchedule
from lamafd._spec.constellation import BITS_PER_SYMBOL, Constellation
from lamafd._spec.design import Design

Table = tuple[list[str], list[list[str]]]  # the headings, and the rows
_FEW_LAYERS = 16  # up to which each has its own row in the table, and its plots are unfolded
_MOST_DOTS = 5000  # in a constellation
_MOST_SUBCARRIERS = 240  # on a line
_SINGLE_ANTENNAS = 3
_HEIGHT = 190
_DEPTH_DB = 60  # that a plot of levels reaches below its top


@dataclass(frozen=True)
class _Shown:
    layer: Layer
    found: bool
    figures: list[str]
    flagged: int
    plots: dict[str, Plot]


def measurement_table(allocations: Sequence[Allocation], results: Sequence[Received]) -> Table:
    """A row for each layer. With many, a row for each allocation gives their range."""
    few, rows = _are_few(allocations), []
    for number, (allocation, result) in enumerate(zip(allocations, results, strict=True)):
        layers, everyone = allocation.layers, np.arange(len(allocation.layers))
        for chosen in everyone[:, None] if few else [everyone]:
            missing = int((~result.pilots_found[chosen]).sum())
            own = [str(layers[chosen[0]].port), layers[chosen[0]].modulation]
            rows.append(
                [
                    str(number),
                    _prbs(allocation),
                    *(own if few else [str(len(layers))]),
                    *_figures(allocation, result, chosen),
                    ("MISSING" if few else f"{missing} MISSING") if missing else "found",
                ]
            )
    which = ["port", "QAM"] if few else ["layers"]
    return ["alloc.", "PRBs", *which, "SINR dB", "timing ns", "freq. Hz", "pilots"], rows


def render_reception(
    design: Design, schedule: SlotSchedule, results: Sequence[Received], **texts: object
) -> str:
    pairs = list(zip(schedule.allocations, results, strict=True))
    return TEMPLATES.render(
        "receive.html",
        title=summary(design).replace("x", "×", 1),
        version=version("lamafd"),
        design=design,
        schedule=schedule,
        table=measurement_table(schedule.allocations, results),
        few=_are_few(schedule.allocations),
        overview=_overview(pairs),
        sections=[(each, _prbs(each), len(got.z), _layers(each, got)) for each, got in pairs],
        sinr=_span(np.concatenate([got.sinr_db[got.pilots_found] for got in results]), 1),
        found=sum(int(got.pilots_found.sum()) for got in results),
        layers=sum(len(each.layers) for each in schedule.allocations),
        flagged=sum(int(got.saturated.sum()) for got in results),
        most_dots=_MOST_DOTS,
        counted=counted,
        **texts,
    )


def _are_few(allocations: Sequence[Allocation]) -> bool:
    return sum(len(each.layers) for each in allocations) <= _FEW_LAYERS


def _prbs(allocation: Allocation) -> str:
    last = allocation.first_prb + allocation.prbs - 1
    return "–".join(dict.fromkeys(map(str, (allocation.first_prb, last))))


def _span(values: Reals, decimals: int) -> str:
    ends = (values.min(), values.max()) if values.size else ()
    return " to ".join(dict.fromkeys(f"{each:z.{decimals}f}" for each in ends)) or "–"


def _figures(allocation: Allocation, result: Received, layers: Ints) -> list[str]:
    """SINR, timing and frequency offset, with a dash for what was not measured."""
    found = layers[result.pilots_found[layers]]
    one_position = len(allocation.dmrs_symbols) == allocation.dmrs_length
    return [
        _span(result.sinr_db[found], 1),
        _span(1e9 * result.timing_offset[found], 0),
        "–" if one_position else _span(result.frequency_offset[found], 0),
    ]


def _decibels(power: ArrayLike) -> Reals:
    limits = np.finfo(float)
    return np.asarray(10 * np.log10(np.clip(power, limits.tiny, limits.max)))


def _level_axis(label: str, levels: Sequence[Reals], below: float = 2) -> Axis:
    top = max(float(each.max()) for each in levels) + 4
    bottom = min(float(each.min()) for each in levels) - below
    return Axis(label, max(bottom, top - _DEPTH_DB), top, _HEIGHT)


def _overview(pairs: Sequence[tuple[Allocation, Received]]) -> dict[str, Plot]:
    first = min(each.first_prb for each, _ in pairs)
    band = Axis("PRB", first - 0.5, max(each.first_prb + each.prbs for each, _ in pairs) - 0.5, 420)
    levels = [_decibels(got.noise) for _, got in pairs]
    noise = Plot(band, _level_axis("noise at one antenna (dB)", levels, 4))
    sinr = Plot(band, _level_axis("each layer's SINR (dB)", [got.sinr_db for _, got in pairs], 4))
    for (allocation, result), level in zip(pairs, levels, strict=True):
        noise.steps("main" if result.pilots_found.all() else "wrong", allocation.first_prb, level)
        ends = allocation.first_prb + np.array([-0.4, allocation.prbs - 0.6])
        for value, found in zip(result.sinr_db, result.pilots_found, strict=True):
            sinr.line("main" if found else "wrong", ends, [value, value])
    return {"The noise in each PRB": noise, "The SINR of each layer": sinr}


def _layers(allocation: Allocation, result: Received) -> list[_Shown]:
    """All layers of an allocation share the scale of their channels' plots."""
    power, first = np.abs(result.channel) ** 2, allocation.first_prb
    subcarriers, antennas, _ = power.shape
    by_subcarrier, by_antenna = _decibels(power.mean(axis=1)), _decibels(power.mean(axis=0))
    noise = _decibels(result.noise)
    levels = _level_axis("channel's power (dB)", [by_subcarrier, by_antenna, noise], 6)
    picked = _evenly(subcarriers, _MOST_SUBCARRIERS)
    prbs = first + (picked + 0.5) / PRB - 0.5
    shown = []
    for u, layer in enumerate(allocation.layers):
        band = Plot(Axis("PRB", first - 0.5, first + allocation.prbs - 0.5, 240), levels)
        for antenna in _evenly(antennas, _SINGLE_ANTENNAS):
            band.line("faint", prbs, _decibels(power[picked, antenna, u]))
        band.line("main", prbs, by_subcarrier[picked, u])
        band.steps("noise", first, noise)
        array = Plot(Axis("antenna", -0.5, antennas - 0.5, 180), levels)
        array.steps("main", 0, by_antenna[:, u])
        array.line("noise", [-0.5, antennas - 0.5], _decibels([result.noise.mean()] * 2))
        plots = {
            "Constellation": _constellation(layer, result.z[:, u]),
            "The channel across the band": band,
            "The channel across the array": array,
        }
        figures, flagged = _figures(allocation, result, np.array([u])), result.saturated[:, u].sum()
        shown.append(_Shown(layer, bool(result.pilots_found[u]), figures, int(flagged), plots))
    return shown


def _evenly(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def _constellation(layer: Layer, z: Complexes) -> Plot:
    constellation, z = (
        Constellation(BITS_PER_SYMBOL[layer.modulation]),
        z[_evenly(len(z), _MOST_DOTS)],
    )
    reach = float(np.clip(1.1 * np.quantile(np.abs([z.real, z.imag]), 0.995), 1.3, 4))
    plot = Plot(
        Axis("Re z", -reach, reach, _HEIGHT, 0.5), Axis("Im z", -reach, reach, _HEIGHT, 0.5)
    )
    plot.dots("symbols", z.real, z.imag)
    points = np.meshgrid(constellation.levels, constellation.levels)
    plot.dots("points" if constellation.bits < 8 else "points dense", *points)
    return plot
