"""report.html: one page that needs no other file."""

from importlib.metadata import version

from lamafd._errors import counted
from lamafd._flows.constants import summary
from lamafd._flows.frames import link_bits_per_vector
from lamafd._flows.plots import constellation_plot, data_uri, mse_plot
from lamafd._flows.templating import render
from lamafd._flows.verdict import Verdict
from lamafd._spec.signals import SIGNALS
from lamafd._studies.accuracy import TOLERANCE_DB
from lamafd._studies.interconnect import interconnect_traffic
from lamafd._studies.intervals import CONFIDENCE


def render_report(verdict: Verdict) -> str:
    design = verdict.golden.design
    plots = {"Equalized constellation": constellation_plot, "MSE against SNR": mse_plot}
    return render(
        "report.html",
        counted=counted,
        verdict=verdict,
        manifest=verdict.golden.manifest,
        design=design,
        title=summary(design).replace("x", "×", 1),
        plots={name: data_uri(plot(verdict)) for name, plot in plots.items() if verdict.accuracy},
        formats=design._formats,
        signals=SIGNALS,
        knobs=design._parallelism.knobs(),
        link_bits=link_bits_per_vector(design),
        traffic=interconnect_traffic(design),
        schedule=verdict.golden.manifest.schedule.description(design),
        tolerance_db=TOLERANCE_DB,
        confidence=CONFIDENCE,
        version=version("lamafd"),
    )
