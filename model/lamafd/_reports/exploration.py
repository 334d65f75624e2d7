"""The page that tells what `explore` found."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from lamafd._channels.slots import NOMINAL_DBFS
from lamafd._codegen.constants import summary
from lamafd._reports.charts import add_legend, error_rate_chart, loss_chart, panels
from lamafd._reports.plots import data_uri
from lamafd._reports.templating import TEMPLATES
from lamafd._spec.design import core_of
from lamafd._spec.frames import link_bits_per_vector
from lamafd._spec.signals import SIGNALS
from lamafd._studies.cost import cost_by_block
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import Point
from lamafd._studies.explore import Exploration
from lamafd._studies.search import Candidate


def render_exploration(
    result: Exploration, curves: Sequence[Curve], points: Sequence[Point]
) -> str:
    assert result.winner
    design = result.winner.design
    plots = {"Loss against cost": cost_plot(result), "SER against SNR": ser_plot(curves, points)}
    return TEMPLATES.render(
        "explore.html",
        result=result,
        title=summary(design).replace("x", "×", 1),
        plots={name: data_uri(figure) for name, figure in plots.items()},
        formats=core_of(design).formats,
        signals=SIGNALS,
        nominal_dbfs=NOMINAL_DBFS,
        link_bits=link_bits_per_vector(design),
        parts=cost_by_block(design),
    )


def pareto_front(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Of the designs that pass every guard, those that no cheaper one beats in loss."""
    front: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda each: each.cost):
        if _sound(candidate) and (not front or _loss(candidate) < _loss(front[-1])):
            front.append(candidate)
    return front


def _sound(candidate: Candidate) -> bool:
    """It keeps every limit that the plot of the loss does not show."""
    return all(guard.share <= 1 for guard in candidate.assessment.guards)


def _loss(candidate: Candidate) -> float:
    return candidate.assessment.worst_loss_db


def ser_plot(curves: Sequence[Curve], points: Sequence[Point]) -> Figure:
    draw = loss_chart if core_of(curves[0].design).grid else error_rate_chart
    return draw("SER on common draws", curves, points, only_ser=True)


def cost_plot(result: Exploration) -> Figure:
    winner = result.winner
    assert winner

    def place(candidates: Sequence[Candidate]) -> tuple[list[float], list[float]]:
        return [each.cost / 1000 for each in candidates], [_loss(each) for each in candidates]

    figure, (axes,) = panels(
        "Loss against cost",
        "cost (thousands of LUT equivalents)",
        "worst loss (dB)",
    )
    budget, uniform = result.request.budget_db, list(result.uniform.values())
    axes.plot(*place([c for c in result.trials if _sound(c)]), ".", c="0.75", ms=3, label="tried")
    axes.plot(
        *place([c for c in result.trials if not _sound(c)]),
        "x",
        c="0.75",
        ms=3,
        mew=0.6,
        label="tried, fails another limit",
    )
    axes.plot(*place(pareto_front(result.trials)), ".-", c="C0", label="Pareto front")
    axes.plot(*place(uniform), c="C1", lw=0.8)
    axes.plot(*place([c for c in uniform if _sound(c)]), "s", c="C1", label="uniform, in bits")
    axes.plot(
        *place([c for c in uniform if not _sound(c)]),
        "x",
        c="C1",
        ms=7,
        mew=2,
        label="uniform, fails another limit",
    )
    for width, x, y in zip(result.uniform, *place(uniform), strict=True):
        axes.annotate(str(width), (x, y), (0, 7), textcoords="offset points", ha="center", size=8)
    axes.plot(*place([winner]), "*", c="C3", ms=13, label="chosen, on fresh draws")
    axes.axhline(budget, c="k", ls="--", lw=1, label="budget")
    axes.set_ylim(-0.15 * budget, 4 * budget)
    axes.set_xlim(right=1.25 * max(each.cost for each in [winner, *uniform]) / 1000)
    add_legend(figure)
    return figure
