"""lamafd se"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from lamafd._cli import options
from lamafd._cli.console import say, say_json, say_table, warn
from lamafd._cli.curves import (
    DesignNames,
    SnrSweep,
    Variations,
    chosen_designs,
    say_if_bound,
)
from lamafd._commands.advice import warn_of_limits
from lamafd._commands.options import snr_list
from lamafd._reference.state_evolution import LargeSystem
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._studies.analysis import Prediction, largest_beta, predict, snr_loss_db, snr_sweep
from lamafd._studies.curves import Curve, labels, title_of
from lamafd._studies.interconnect import interconnect_traffic
from lamafd._system.output import OutputFolder

_COLUMNS = ("snr_db", "variance", "ser", "rate", "snr_loss_db")
_USUAL_RATE = 0.995  # of the full rate, as in the paper


def se(
    designs: DesignNames = None,
    settings: options.Settings = None,
    variations: Variations = None,
    snr: SnrSweep = None,
    converged: Annotated[
        bool, typer.Option("--converged", help="LAMA's fixed point, not its T-th iteration.")
    ] = False,
    rate: Annotated[
        float | None,
        typer.Option(
            metavar="BITS",
            help="The rate for which to find the SNR loss and the smallest B/U.",
            show_default="99.5% of the full rate",
        ),
    ] = None,
    loss: Annotated[
        float, typer.Option(metavar="DB", help="The SNR loss that the smallest B/U may cost.")
    ] = 2.0,
    out: options.Out = Path("out/se"),
    as_json: options.Json = False,
) -> None:
    """Predict variance, SER, rate and interconnect traffic by state evolution.

    Example: lamafd se --vary equalizer=lama,lmmse --vary architecture=fd,pd
    """
    from lamafd._reports import charts  # matplotlib is slow to import

    loaded = chosen_designs(designs, settings, variations)
    chosen = dict(zip(labels(loaded), loaded, strict=True))
    snrs = snr_list(snr) or snr_sweep(loaded, lowest_ser=1e-5)
    results = {
        Curve(label, design): [predict(design, snr_db, converged) for snr_db in snrs]
        for label, design in chosen.items()
    }
    systems = [_system(label, design, converged, rate, loss) for label, design in chosen.items()]
    warn_of_limits(chosen)
    if any(core_of(design).grid for design in loaded):
        warn(
            'the state evolution is for a known channel. With input = "grid", `lamafd ser` '
            "measures what the estimate of the channel costs on top."
        )

    title = title_of(loaded) + (", LAMA at its fixed point" if converged else "")
    points = [{"curve": c.label, **asdict(point)} for c in results for point in results[c]]
    columns = ["curve", *_COLUMNS]
    with OutputFolder(out, "se").staged(last="se.csv") as stage:
        rows = [[point[column] for column in columns] for point in points]
        charts.save_chart(stage / "se", charts.prediction_chart(title, results), columns, rows)

    if as_json:
        say_json({"points": points, "systems": systems, "out": str(out)})
        return
    for system, (curve, predictions) in zip(systems, results.items(), strict=True):
        _print_system(f"{system['curve']}: {title}", system, predictions)
        say_if_bound(curve.design)
    distinct = {str(each["interconnect"]): each for each in systems}
    for traffic in distinct.values():
        say_table(
            "Interconnect, for each vector"
            + (f" ({traffic['curve']})" if len(distinct) > 1 else ""),
            ["clusters send", "real values", "bits"],
            [
                (t["content"], f"{t['values']:,.0f}", f"{t['bits']:,.0f}")
                for t in traffic["interconnect"].values()
            ],
        )
    say(f"Wrote {', '.join(charts.chart_files('se'))} in {out}")


def _system(
    label: str, design: Design, converged: bool, rate: float | None, loss_db: float
) -> dict[str, Any]:
    system = LargeSystem.of(design, converged)
    rate = _USUAL_RATE * core_of(design).constellation.bits if rate is None else rate
    beta = largest_beta(system, rate, loss_db)
    return {
        "curve": label,
        "bound": equalizer_of(design).bounded,
        "rate": rate,
        "snr_loss_db": snr_loss_db(system, rate),
        "allowed_loss_db": loss_db,
        "max_beta": beta,
        "min_antennas_per_user": 1 / beta,
        "interconnect": {key: asdict(each) for key, each in interconnect_traffic(design).items()},
    }


def _print_system(title: str, system: dict[str, Any], points: list[Prediction]) -> None:
    unequal = len(set(map(str, points[0].fusion_weights))) > 1
    say_table(
        title,
        ["SNR (dB)", "variance", "SER", "rate", "SNR loss (dB)", *["fusion weights"] * unequal],
        [
            (
                f"{p.snr_db:g}",
                f"{p.variance:.4g}",
                f"{p.ser:.2e}",
                f"{p.rate:.4f}",
                f"{p.snr_loss_db:.2f}",
            )
            + (" ".join(f"{weight:.3f}" for weight in p.fusion_weights),) * unequal
            for p in points
        ],
    )
    loss = system["snr_loss_db"]
    at_most, verb = ("at most ", "suffices") if system["bound"] else ("", "is needed")
    cost = (
        f"costs {at_most}{loss:.2f} dB of SNR"
        if loss is not None
        else ("may be out of reach" if system["bound"] else "is out of reach at any SNR")
    )
    say(
        f"A rate of {system['rate']:g} {cost}. Within {system['allowed_loss_db']:g} dB, "
        f"B/U ≥ {system['min_antennas_per_user']:.3g} (β ≤ {system['max_beta']:.3g}) {verb}.\n"
    )
