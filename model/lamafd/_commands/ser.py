"""lamafd.ser"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from lamafd._caller import caller, option
from lamafd._channels.model import ChannelModel
from lamafd._channels.slots import NOMINAL_DBFS, SlotModel
from lamafd._commands.advice import tell_of_saturation, warn_of_limits
from lamafd._commands.arguments import PathLike, checked, listed, refusal
from lamafd._commands.options import Snrs, chosen_seed, chosen_workers, snr_list
from lamafd._commands.result import Result
from lamafd._commands.slot_options import SlotOptions, stimulus_model
from lamafd._commands.variations import Variations, varied
from lamafd._equalize import ARITHMETICS, require_design
from lamafd._errors import LamafdError, some, unknown
from lamafd._progress import Finished
from lamafd._spec.coverage import has_hardware, require_hardware
from lamafd._spec.design import Design, core_of, equalizer_of, with_assignments
from lamafd._studies.analysis import snr_sweep
from lamafd._studies.crossing import crossing_snr
from lamafd._studies.curves import Curve, labels, title_of
from lamafd._studies.error_rate import POINT_COLUMNS, Effort, Experiment, Point, measure_error_rates
from lamafd._studies.known_channel import error_share, extended, loss_db, missing_share
from lamafd._studies.workers import Workers
from lamafd._system.journal import journal
from lamafd._system.output import OutputFolder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LEVEL_DB = 60
_ERRORS = 1000
_LOSS_COLUMNS = ["ser_loss_db", "rate_loss_db"]
_GRID_POINTS, _GRID_LATER_DB = 6, 4  # fading and the estimate's error delay the waterfall


@dataclass(frozen=True)
class SerPoint(Point):
    bound: bool  # the prediction is L-MMSE's, and only an upper bound


@dataclass(frozen=True)
class GridSerPoint(SerPoint):
    """A loss is how much less SNR the known channel needs for the same SER, or the same rate.

    It is None on the known channel's own curve, and where too few errors were seen to tell.
    """

    ser_loss_db: float | None
    rate_loss_db: float | None

    def row(self) -> tuple[object, ...]:
        return (*super().row(), self.ser_loss_db, self.rate_loss_db)


@dataclass(frozen=True, repr=False)
class SerResult(Result):
    points: list[SerPoint]  # curve by curve, each with rising SNR
    channel: str  # in words
    out: Path | None
    _title: str = field(repr=False)
    _experiments: list[Experiment] = field(repr=False)
    _effort: Effort = field(repr=False)
    _workers: Callable[[], AbstractContextManager[Workers]] = field(repr=False, compare=False)
    # Each curve's points by SNR, with those that `snr_for` has added.
    _known: dict[str, dict[float, Point]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def curves(self) -> dict[str, list[SerPoint]]:
        """The points, by their curve's label."""
        names = [each.curve.label for each in self._experiments]
        return {name: [point for point in self.points if point.curve == name] for name in names}

    def plot(self) -> "Figure":
        """SER, BER, MSE and rate against the SNR, as in ser.png. For a grid: SER, rate and loss."""
        from lamafd._reports import charts  # matplotlib is slow to import

        curves = [each.curve for each in self._experiments]
        draw = charts.loss_chart if core_of(curves[0].design).grid else charts.error_rate_chart
        return draw(self._title, curves, self.points)

    @checked
    def snr_for(
        self, *, ser: float | None = None, code_rate: float | None = None, curve: str | None = None
    ) -> float:
        """The SNR in dB at which a curve reaches this SER, or its LLRs carry this code's rate.

        It interpolates between whole decibels, and measures those that it lacks, on the same
        draws. It is infinite if the curve never gets there. One of several curves must be named.
        """
        by_label = {each.curve.label: each for each in self._experiments}
        asked = [label for label, each in by_label.items() if not each.curve.known_channel]
        curve = asked[0] if curve is None and len(asked) == 1 else curve
        if curve is None or curve not in by_label:
            raise unknown("curve", curve, by_label)
        if (ser is None) == (code_rate is None) or not 0 < (ser or code_rate or 0) < 1:
            raise LamafdError("give either `ser` or `code_rate`, as a number between 0 and 1.")
        experiment, effort = by_label[curve], replace(self._effort, diagnosed=False)
        points = self._known.setdefault(curve, {each.snr_db: each for each in self.curves[curve]})

        def excess(snr_db: float) -> float:
            if snr_db not in points:
                with self._workers() as workers:
                    alone = [replace(experiment, snr_db=[snr_db])]
                    (points[snr_db],) = measure_error_rates(alone, effort, workers, {})
            point = points[snr_db]
            if code_rate:
                missing = 1 - point.rate / point.bits
                return math.log(max(missing, 1e-12) / (1 - code_rate))
            assert ser
            half_an_error = 0.5 / (point.vectors * experiment.curve.design.users)
            if half_an_error >= ser:
                raise LamafdError(f"an SER of {ser:g} is too low to see. Raise `vectors`.")
            return math.log(max(point.ser, half_an_error) / ser)

        nearest = min(points, key=lambda snr_db: abs(excess(snr_db)))
        return crossing_snr(excess, math.floor(nearest))

    def __str__(self) -> str:
        lines = [self._title]
        for label, points in self.curves.items():
            shown = {at: points[at] for at in (0, len(points) // 2, len(points) - 1)}.values()
            rates = ", ".join(f"{point.ser:.1e} at {point.snr_db:g} dB" for point in shown)
            lines.append(f"{label}: SER {rates}")
        return "\n".join(lines)


@checked
def ser(
    design: Design | Sequence[Design],
    *,
    vary: Variations | None = None,
    arithmetic: Sequence[str] | str | None = None,
    snr: Snrs | None = None,
    errors: int = _ERRORS,
    vectors: int = 50_000,
    level: float = 0.0,
    out: PathLike | None = "out/ser",
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[SlotOptions],
) -> SerResult:
    """Measures SER, BER, MSE and rate by Monte Carlo, for a design or a list of them.

    `vary` adds a curve for each value, as in {"equalizer": ["lama", "lmmse"]}. A point stops at
    `errors` symbol errors, or at `vectors` vectors. `level` puts H, y and the noise that many dB
    above the nominal level. With `out=None`, no file is written. The other options are the flags
    of `lamafd ser`.

    A design with input = "grid" gets whole slots, with at least `vectors` data elements. Each such
    design adds a curve for a known channel, and its points tell their loss against that.
    """
    designs = _by_label(design, vary)
    curves = _curves(designs, arithmetic)
    grid = _takes_grid(list(designs.values()), errors)
    snrs = snr_list(snr) or _usual_snrs(list(designs.values()), grid)
    if not abs(level) <= _MOST_LEVEL_DB:
        raise refusal("level", level, f"−{_MOST_LEVEL_DB} to {_MOST_LEVEL_DB} dB")
    models: dict[object, ChannelModel | SlotModel] = {}  # designs of one size share their draws
    experiments = []
    for curve in curves:
        own = curve.design
        size = (own.antennas, own.users, grid and (own.prbs, own.modulation))
        models[size] = models.get(size) or stimulus_model(options, own)
        experiments.append(Experiment(curve, models[size], snrs, level))
    channel = _in_words([each.channels.description for each in experiments], grid, level)
    title = f"{title_of(list(designs.values()))}. Channel: {channel}"
    effort = Effort(errors, vectors, chosen_seed(options.get("seed")))
    path = None if out is None else Path(out)
    if path:
        from lamafd._reports import charts  # matplotlib is slow to import

        OutputFolder(path, "ser").check(charts.chart_files("ser"))
    warn_of_limits(designs)

    start_workers = partial(chosen_workers, jobs, scheduler)
    with journal(path, "ser", (experiments, effort), caller().listener.note) as finished:
        with start_workers() as workers, caller().progress() as progress:
            measured = measure_error_rates(experiments, effort, workers, finished, progress)
            bound = {curve.label: equalizer_of(curve.design).bounded for curve in curves}
            points = [SerPoint(**vars(point), bound=bound[point.curve]) for point in measured]
            if grid:
                points = _with_losses(points, experiments, effort, workers, finished)
        result = SerResult(points, channel, path, title, experiments, effort, start_workers)
        if path:
            with OutputFolder(path, "ser").staged(last="ser.csv") as stage:
                rows = [point.row() for point in points]
                columns = POINT_COLUMNS + _LOSS_COLUMNS * grid
                charts.save_chart(stage / "ser", result.plot(), columns, rows)

    for label, found in result.curves.items():
        spoilt = [f"{point.snr_db:g}" for point in found if point.saturation["spoilt"]]
        prefix = f"{label}, at {some(spoilt)} dB: " if spoilt else f"{label}: "
        tell_of_saturation([point.saturation for point in found], prefix)
    return result


def _takes_grid(designs: Sequence[Design], errors: int) -> bool:
    grid, *others = {core_of(design).grid for design in designs}
    if others:
        raise LamafdError(
            'designs with input = "channel" and "grid" get different stimulus. Run each kind on '
            "its own: a grid's run has a curve for a known channel."
        )
    if grid and errors != _ERRORS:
        raise LamafdError(
            f'with input = "grid", all points run on the same slots, and none stops at '
            f"{option('errors')}. Set their length with {option('vectors')}."
        )
    return grid


def _in_words(descriptions: Sequence[str], grid: bool, level: float) -> str:
    if not grid:
        return " / ".join(dict.fromkeys(descriptions)) + f"; level {level:+g} dB" * bool(level)
    parts = dict.fromkeys(part for each in descriptions for part in each.split("; "))
    return "; ".join([*parts, f"level {NOMINAL_DBFS + level:g} dBFS"])


def _usual_snrs(designs: Sequence[Design], grid: bool) -> list[float]:
    snrs = snr_sweep(designs, lowest_ser=1e-4)
    if not grid:
        return snrs
    step = math.ceil((snrs[-1] + _GRID_LATER_DB - snrs[0]) / _GRID_POINTS)
    return [snrs[0] + step * (number - 1) for number in range(_GRID_POINTS + 1)]


def _with_losses(
    points: Sequence[SerPoint],
    experiments: Sequence[Experiment],
    effort: Effort,
    workers: Workers,
    finished: Finished,
) -> list[SerPoint]:
    result: list[SerPoint] = []
    labels_so_far: list[str] = []
    for each in experiments:  # a known channel follows its design's other curves
        labels_so_far.append(each.curve.label)
        if each.curve.known_channel:
            own = [point for point in points if point.curve in labels_so_far]
            known = extended(each, own, effort, workers, finished)
            for point in own:
                against = [] if point.curve == each.curve.label else known
                ser, rate = (loss_db(point, against, s) for s in (error_share, missing_share))
                result.append(GridSerPoint(**vars(point), ser_loss_db=ser, rate_loss_db=rate))
            labels_so_far.clear()
    return result


def _by_label(design: Design | Sequence[Design], vary: Variations | None) -> dict[str, Design]:
    several = design if isinstance(design, list | tuple) and design else [design]
    designs = [require_design(each) for each in several]
    if vary is not None:
        designs = varied([partial(with_assignments, each) for each in designs], vary)
    return dict(zip(labels(designs), designs, strict=True))


def _curves(designs: Mapping[str, Design], arithmetic: Sequence[str] | str | None) -> list[Curve]:
    if arithmetic is None:
        arithmetic = "fixed" if all(map(has_hardware, designs.values())) else "float"
    kinds = list(dict.fromkeys(map(str, listed("arithmetic", arithmetic))))
    for kind in kinds or [""]:
        if kind not in ARITHMETICS:
            raise unknown("arithmetic", kind, ARITHMETICS)
    if kinds == ["fixed"]:
        for design in designs.values():
            require_hardware(design)
    # Asked for both, a design without hardware appears in floating point alone.
    curves = []
    for label, design in designs.items():
        curves += [
            Curve(f"{label}, {'bit-true' if kind == 'fixed' else 'float'}", design, kind)
            for kind in kinds
            if kind == "float" or has_hardware(design)
        ]
        if core_of(design).grid:
            curves.append(Curve(f"{label}, known channel", design, known_channel=True))
    return curves
