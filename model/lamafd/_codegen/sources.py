"""A design's complete RTL and HLS sources: the hand-written files, and the generated ones."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from lamafd._codegen.constants import design_constants
from lamafd._codegen.kernel_wiring import kernel_values, widest_stream
from lamafd._codegen.rtl_wiring import chain_values, top_values
from lamafd._codegen.target import USUAL_TARGET, Target
from lamafd._codegen.templating import TEMPLATES
from lamafd._errors import LamafdError
from lamafd._spec.compact import layout
from lamafd._spec.core import MOST_PORT_BITS
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import input_frames, link_frame, z_frame
from lamafd._spec.tops import port_frames, tops

_NARROWED_BY = {
    "row": "users, or the width of formats.h",
    "samples": "hardware.antennas_per_beat",
    "gram_beat": "hardware.normalise_lanes",
    "matrix_word": "hardware.lama_lanes",
    "balanced_word": "hardware.factor_lanes",
    "factor_word": "hardware.spread_lanes",
}
_PACKAGES = ("lamafd_pkg.sv", "lamafd_types_pkg.sv")  # first, in this order; then other packages


def source_root() -> Path:
    """The folder that holds hls/, rtl/ and rtl_tb/: inside a wheel, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_sources" if (package / "_sources").is_dir() else package.parents[1]


class Sources:
    """Refuses a design that has no hardware. Its constants are computed once, for all files."""

    def __init__(self, design: Design, target: Target = USUAL_TARGET) -> None:
        require_hardware(design)
        _require_port_widths(design)
        if core_of(design).compact:
            _require_frame_widths(design)
        self.design, self.tops = design, tops(design, target.links, target.sum_links)
        self.values = {**design_constants(design), "tops": self.tops, "target": target}
        self.values["port_frames"] = port_frames(self.tops)

    def require_stream_widths(self) -> None:
        """Vitis holds the streams inside a kernel to the limit of a port. C simulation does not."""
        stream = widest_stream(self.design, self.tops[0])
        if (bits := stream.bits(self.design)) > MOST_PORT_BITS:
            pd_link = stream.record == "link" and core_of(self.design).pd
            remedy = _NARROWED_BY.get(stream.record, "hardware.users_per_beat")
            remedy += " or normalise_lanes" * pd_link
            raise LamafdError(
                f"the kernel has a stream of {bits:,} bits ({stream.record}), and Vitis allows "
                f"{MOST_PORT_BITS:,}. Lower {remedy}."
            )

    def write_rtl(self, folder: Path) -> list[Path]:
        """Returns the files in compilation order, which files.f lists too."""
        texts = {"lamafd_pkg.sv": TEMPLATES.render("lamafd_pkg.sv", **self.values)}
        for name, values in chain_values(self.design, self.tops[0]).items():
            texts[f"lamafd_{name}.sv"] = TEMPLATES.render("chain.sv", **self.values | values)
        for top in self.tops:
            texts[f"{top.name}.sv"] = TEMPLATES.render("top.sv", **self.values | top_values(top))
        used = _modules_used_by(texts.values())
        _copy_flat(used, folder)
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")

        others = {*texts, *(path.name for path in used)} - {*_PACKAGES}
        names = [*_PACKAGES, *sorted(others, key=lambda name: ("_pkg." not in name, name))]
        (folder / "files.f").write_text("".join(f"{name}\n" for name in names), newline="\n")
        return [folder / name for name in names]

    def write_hls(self, folder: Path) -> None:
        _copy_flat((source_root() / "hls").rglob("*.[ch]pp"), folder)
        values = self.values | kernel_values(self.design, self.tops)
        for name in (
            "constants.hpp",
            "records.hpp",
            "tops.hpp",
            "testbench_ports.hpp",
            "hls_config.cfg",
            "run_hls.tcl",
        ):
            TEMPLATES.write(folder / name, **values)
        whole, *parts = self.tops
        TEMPLATES.write(folder / "lamafd_top.cpp", "tops.cpp", **values | {"tops": [whole]})
        TEMPLATES.write(folder / "lamafd_chips.cpp", "tops.cpp", **values | {"tops": parts})


def write_rtl(design: Design, folder: Path, target: Target = USUAL_TARGET) -> list[Path]:
    return Sources(design, target).write_rtl(folder)


def write_hls(design: Design, folder: Path, target: Target = USUAL_TARGET) -> None:
    Sources(design, target).write_hls(folder)


def _require_port_widths(design: Design) -> None:
    frames = (*input_frames(design).values(), link_frame(design), z_frame(design))
    widest = max(8 * frame.data_bytes for frame in frames)
    if widest > MOST_PORT_BITS:
        raise LamafdError(
            f"this design has a port of {widest:,} bits, and Vitis allows {MOST_PORT_BITS:,}. "
            "Use fewer users, shorter formats.h or y, or less parallelism."
        )


def _require_frame_widths(design: Design) -> None:
    """The kernel holds a whole frame in one integer."""
    frames = (layout(design, sums) for sums in (False, True))
    longest = max(each.beat * max(each.vector_beats, each.row_beats) for each in frames)
    if longest > MOST_PORT_BITS:
        raise LamafdError(
            f"this design has a frame of {longest:,} bits, and Vitis allows {MOST_PORT_BITS:,}. "
            'Use fewer users, shorter formats, or link = "exact".'
        )


def _modules_used_by(texts: Iterable[str]) -> list[Path]:
    """The hand-written files that these need. Another equalizer's would lack their constants."""
    unused = {path.stem: path for path in (source_root() / "rtl").rglob("*.sv")}
    used, waiting = [], list(texts)
    while waiting:
        for name in re.findall(r"lamafd_\w+", re.sub(r"//.*", "", waiting.pop())):
            if path := unused.pop(name, None):
                used.append(path)
                waiting.append(path.read_text(encoding="utf-8"))
    return used


def _copy_flat(paths: Iterable[Path], folder: Path) -> None:
    """Into one folder, so that a user's file list need not know our layout."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        shutil.copyfile(path, folder / path.name)
