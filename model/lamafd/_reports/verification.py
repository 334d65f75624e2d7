"""report.html: one page that needs no other file."""

from importlib.metadata import version

from lamafd._codegen.constants import summary
from lamafd._errors import counted
from lamafd._reports.plots import constellation_plot, data_uri, mse_plot
from lamafd._reports.templating import TEMPLATES
from lamafd._spec.design import core_of, knobs_of
from lamafd._spec.signals import SIGNALS
from lamafd._studies.accuracy import TOLERANCE_DB
from lamafd._studies.interconnect import interconnect_traffic
from lamafd._studies.intervals import CONFIDENCE
from lamafd._verify.verdict import Verdict


def render_report(verdict: Verdict) -> str:
    design = verdict.golden.design
    plots = {"Equalized constellation": constellation_plot, "MSE against SNR": mse_plot}
    return TEMPLATES.render(
        "report.html",
        counted=counted,
        verdict=verdict,
        manifest=verdict.golden.manifest,
        design=design,
        grid=core_of(design).grid,
        title=summary(design).replace("x", "×", 1),
        plots={name: data_uri(plot(verdict)) for name, plot in plots.items() if verdict.accuracy},
        formats=core_of(design).formats,
        signals=SIGNALS,
        knobs=knobs_of(design),
        traffic=interconnect_traffic(design),
        schedule=verdict.golden.manifest.schedule.description(design),
        tolerance_db=TOLERANCE_DB,
        confidence=CONFIDENCE,
        version=version("lamafd"),
    )
