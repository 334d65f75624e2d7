"""A design's complete RTL and HLS sources: the hand-written files, and the generated constants."""

import shutil
from dataclasses import asdict
from pathlib import Path

from lamafd._bittrue import tables
from lamafd._flows.frames import TAG_WIDTH, h_frame, input_frames, y_frame, z_frame
from lamafd._flows.templating import write_rendered
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design

TOP = "lamafd_top"
_PACKAGES = ("lamafd_pkg.sv", "lamafd_types_pkg.sv")  # compiled first, in this order


def source_root() -> Path:
    """The folder that holds hls/, rtl/ and rtl_tb/: inside a wheel, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_sources" if (package / "_sources").is_dir() else package.parents[1]


def summary(design: Design) -> str:
    return (
        f"{design.antennas}x{design.users}, C = {len(design.cluster_sizes)}, "
        f"{design.modulation.upper()}, {design.equalizer}, T = {design._stages}"
    )


def patience(design: Design) -> int:
    """More cycles than a working core, however folded, stays silent on all its ports."""
    sweeps = design._stages + 2
    return 500 + max(design.cluster_sizes) * design.users + sweeps * (design.users**2 + 64)


def write_rtl(design: Design, folder: Path) -> list[Path]:
    """Returns the files in compilation order, which files.f lists too."""
    _write("rtl", ("*.sv",), ("lamafd_pkg.sv", "lamafd_top.sv"), design, folder)
    modules = sorted(path.name for path in folder.glob("*.sv") if path.name not in _PACKAGES)
    names = [*_PACKAGES, *modules]
    (folder / "files.f").write_text("".join(f"{name}\n" for name in names), newline="\n")
    return [folder / name for name in names]


def write_hls(design: Design, folder: Path) -> None:
    generated = ("constants.hpp", "lamafd_top.hpp", "lamafd_top.cpp", "testbench_ports.hpp")
    _write("hls", ("*.hpp", "*.cpp", "*.cfg"), generated, design, folder)


def _write(
    language: str,
    patterns: tuple[str, ...],
    generated: tuple[str, ...],
    design: Design,
    folder: Path,
) -> None:
    require_hardware(design)
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in patterns:
        for path in (source_root() / language).glob(pattern):
            shutil.copyfile(path, folder / path.name)
    constants = _constants(design)
    for name in generated:
        write_rendered(folder / name, **constants)


def cluster_constants(design: Design, antennas: int) -> dict[str, int]:
    return {
        "antennas": antennas,
        "nominal_gain": int(tables.nominal_gain(design, antennas).raw),
        "nominal_w": int(tables.nominal_w(design, antennas).raw),
    }


def _constants(design: Design) -> dict[str, object]:
    mean, var = tables.denoiser_tables(design)
    return {
        "summary": summary(design),
        "sizes": {
            "users": design.users,
            "clusters": len(design.cluster_sizes),
            "iterations": design._stages,
            **asdict(design._parallelism),
        },
        "tracked": design._tracked,
        "tag_width": TAG_WIDTH,
        "patience": patience(design),
        "formats": design._formats,
        "llr_scale": tables.LLR_SCALE,
        "b_cap": tables.b_cap(design),
        "tables": {"reciprocal": tables.reciprocal_table(design), "mean": mean, "var": var},
        "clusters": [cluster_constants(design, size) for size in design.cluster_sizes],
        "inputs": input_frames(design),
        "h": h_frame(design),
        "y": y_frame(design),
        "z": z_frame(design),
    }
