"""A design as a folder that needs no Python: sources, testbenches, vectors and vendor scripts."""

from collections import Counter
from importlib.metadata import version
from pathlib import Path

from lamafd._codegen.design_writer import design_toml
from lamafd._codegen.sources import Sources
from lamafd._codegen.target import Target
from lamafd._codegen.templating import TEMPLATES
from lamafd._progress import Progress
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.frames import input_frames, port_frame
from lamafd._spec.latency import estimated_latency
from lamafd._spec.receiver.root import MEASUREMENT
from lamafd._spec.receiver.slot import GRANT
from lamafd._spec.tags import MOST_ALLOCATIONS
from lamafd._spec.workload import cycles_per_vector
from lamafd._system.output import OutputFolder
from lamafd._vectors.plan import Plan
from lamafd._vectors.slot_plan import SlotPlan
from lamafd._vectors.writer import write_vector_files

README = "README.md"
_VIVADO = ("settings.tcl", "out_of_context.tcl", "package_ip.tcl", "clock.xdc")
_RENDERED = ("lamafd.core", "tb/lamafd_tb.sv", *(f"vivado/{name}" for name in _VIVADO))


def export(plan: Plan | SlotPlan, target: Target, out: Path, progress: Progress) -> Counter[str]:
    """Returns how many values of each signal saturated in the vectors."""
    manifest, design = plan.manifest, plan.manifest.design
    sources = Sources(design, target)
    sources.require_stream_widths()
    with OutputFolder(out, "export").staged(last=README) as stage:
        for folder in ("tb", "vectors", "vivado"):
            (stage / folder).mkdir()
        rtl_files = [path.name for path in sources.write_rtl(stage / "rtl")]
        sources.write_hls(stage / "hls")
        values = {
            **sources.values,
            "version": version("lamafd"),
            "design": design,
            "cycles": cycles_per_vector(design),
            "latency": estimated_latency(design),
            "modulations": list(BITS_PER_SYMBOL),
            "inputs": input_frames(design),
            "outputs": {name: port_frame(design, name) for name in manifest.outputs},
            "grant": GRANT,
            "measurement": MEASUREMENT,
            "most_allocations": MOST_ALLOCATIONS,
            "lines": {name: manifest.lines(name) for name in manifest.frames()},
            "rtl_files": rtl_files,
            "vector_files": [name for name in manifest.frames() if name != "sent"],
        }
        for name in _RENDERED:
            TEMPLATES.write(stage / name, None, **values)
        for top in sources.tops:
            wrapper = stage / "vivado" / f"{top.name}_wrapper.v"
            TEMPLATES.write(wrapper, "wrapper.v", top=top, **values)
        TEMPLATES.write(stage / README, "export_readme.md", **values)
        (stage / "files.f").write_text("".join(f"rtl/{name}\n" for name in rtl_files), newline="\n")
        resolved = design_toml(design.resolved())
        (stage / "design.toml").write_text(resolved, encoding="utf-8", newline="\n")
        return write_vector_files(plan, stage / "vectors", progress)
