"""A design's complete RTL and HLS sources: the hand-written files, and the generated ones."""

import shutil
from pathlib import Path

from lamafd._codegen.constants import design_constants
from lamafd._codegen.kernel_wiring import kernel_values
from lamafd._codegen.target import USUAL_TARGET, Target
from lamafd._codegen.templating import TEMPLATES
from lamafd._errors import LamafdError
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design
from lamafd._spec.frames import h_frame, link_frame, y_frame
from lamafd._spec.tops import tops

MOST_PORT_BITS = 4096
_PACKAGES = ("lamafd_pkg.sv", "lamafd_types_pkg.sv")  # compiled first, in this order


def source_root() -> Path:
    """The folder that holds hls/, rtl/ and rtl_tb/: inside a wheel, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_sources" if (package / "_sources").is_dir() else package.parents[1]


def write_rtl(design: Design, folder: Path, target: Target = USUAL_TARGET) -> list[Path]:
    """Returns the files in compilation order, which files.f lists too."""
    constants = _hardware_constants(design)
    _copy("rtl", ("*.sv",), folder)
    TEMPLATES.write(folder / "lamafd_pkg.sv", **constants)
    for top in tops(design, target.links):
        TEMPLATES.write(folder / f"{top.name}.sv", "top.sv", top=top, **constants)
    modules = sorted(path.name for path in folder.glob("*.sv") if path.name not in _PACKAGES)
    names = [*_PACKAGES, *modules]
    (folder / "files.f").write_text("".join(f"{name}\n" for name in names), newline="\n")
    return [folder / name for name in names]


def write_hls(design: Design, folder: Path, target: Target = USUAL_TARGET) -> None:
    constants = _hardware_constants(design)
    _copy("hls", ("*.hpp", "*.cpp"), folder)
    whole, *parts = all_tops = tops(design, target.links)
    constants |= kernel_values(design, all_tops)
    for name in (
        "constants.hpp",
        "records.hpp",
        "tops.hpp",
        "testbench_ports.hpp",
        "hls_config.cfg",
        "run_hls.tcl",
    ):
        TEMPLATES.write(folder / name, tops=all_tops, target=target, **constants)
    TEMPLATES.write(folder / "lamafd_top.cpp", "tops.cpp", tops=[whole], **constants)
    TEMPLATES.write(folder / "lamafd_chips.cpp", "tops.cpp", tops=parts, **constants)


def _require_port_widths(design: Design) -> None:
    widest = max(8 * frame(design).data_bytes for frame in (h_frame, y_frame, link_frame))
    if widest > MOST_PORT_BITS:
        raise LamafdError(
            f"this design has a port of {widest:,} bits, and Vitis allows {MOST_PORT_BITS:,}. "
            "Use fewer users, shorter formats.h or y, or less parallelism."
        )


def _hardware_constants(design: Design) -> dict[str, object]:
    require_hardware(design)
    _require_port_widths(design)
    return design_constants(design)


def _copy(language: str, patterns: tuple[str, ...], folder: Path) -> None:
    """Into one flat folder, so that a user's file list need not know our layout."""
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in patterns:
        for path in (source_root() / language).rglob(pattern):
            shutil.copyfile(path, folder / path.name)
