"""lamafd paper"""

from pathlib import Path

from lamafd._cli import options
from lamafd._cli.console import progress_bars, say, say_json, say_table
from lamafd._cli.ser import Errors, MostVectors
from lamafd._commands.arguments import whole_number
from lamafd._commands.options import chosen_seed, chosen_workers
from lamafd._spec.equalizers import EQUALIZERS
from lamafd._studies.error_rate import Effort
from lamafd._studies.paper import LOSS_DB, RATE, max_beta


def paper(
    out: options.Out = Path("out/paper"),
    errors: Errors = 1000,
    vectors: MostVectors = 30_000,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Reproduce the four figures of the ISIT 2017 paper, each with its CSV.

    Example: lamafd paper --out figures
    """
    from lamafd._reports.paper import FIGURES, write_paper_figures  # matplotlib is slow to import

    for name, value in {"errors": errors, "vectors": vectors, "seed": seed, "jobs": jobs}.items():
        if value is not None:
            whole_number(name, value)
    effort = Effort(errors, vectors, chosen_seed(seed))
    with chosen_workers(jobs) as workers, progress_bars() as progress:
        files = write_paper_figures(out, effort, workers, progress)
    betas = max_beta()
    if as_json:
        say_json({"max_beta": betas, "out": str(out), "files": files})
        return
    say_table(
        f"The largest β = U/B for a rate of {RATE} within {LOSS_DB:g} dB",
        ["equalizer", "PD", "FD, C = 3"],
        [
            (EQUALIZERS[key].title, f"{betas[f'{key}-pd']:.4g}", f"{betas[f'{key}-fd']:.4g}")
            for key in (system.removesuffix("-pd") for system in betas if system.endswith("-pd"))
        ],
    )
    say(f"Wrote {', '.join(FIGURES)} as PNG, PDF and CSV in {out}")
