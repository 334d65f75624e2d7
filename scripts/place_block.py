"""The clock of one block of a cluster on an ECP5, beside the reference's, for several placer seeds.

`lamafd synth --timing` does the same for every block of a top that does not fit, which takes far
longer. This needs the extra `synth`, and about ten minutes for each seed of nr100's mrc.
"""

import argparse
import statistics
from pathlib import Path

from lamafd import Design
from lamafd._spec.tops import cluster_top
from lamafd._synth.ecp5 import place
from lamafd._synth.run import REFERENCE, write_sources
from lamafd._synth.yowasp import Workshop
from lamafd._system.scratch import scratch_folder
from lamafd._system.tools import Processes


def module_of(workshop: Workshop, top: str, block: str) -> str:
    """Yosys names a module after its place in the hierarchy."""
    cells = workshop.netlist("hierarchy", top, "flatten")["cells"].values()
    modules = (cell["attributes"]["module"] for cell in cells if cell["type"] == "$scopeinfo")
    for module in modules:
        if module.startswith(f"lamafd_{block}$"):
            return str(module)
    raise SystemExit(f"A cluster of this design has no block {block}.")


def clock_ratios(design: Design, block: str, seeds: list[int], folder: Path) -> list[float]:
    write_sources(design, folder)
    top, ratios = cluster_top(0), []
    with Processes() as processes:
        workshop = Workshop(folder, folder, processes)
        module = module_of(workshop, top, block)
        for seed in seeds:
            own = place(workshop, block, top, module, seed)
            if own.fmax_mhz is None:
                raise SystemExit(f"{block} does not fit the ECP5.")
            reference = place(workshop, "reference", REFERENCE, REFERENCE, seed).fmax_mhz
            assert reference and own.slowest_path
            ratios.append(own.fmax_mhz / reference)
            print(
                f"seed {seed}: {own.fmax_mhz:.1f} MHz, {ratios[-1]:.2f} of {reference:.1f} MHz,",
                "from {} to {}".format(*own.slowest_path),
                flush=True,
            )
    return ratios


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--design", type=Design.load, default="nr100")
    parser.add_argument("--block", default="mrc")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    given = parser.parse_args()
    with scratch_folder() as scratch:
        found = clock_ratios(given.design, given.block, given.seeds, scratch)
    print(f"median: {statistics.median(found):.2f} of the reference")
