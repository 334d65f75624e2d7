"""The names of the files that a run leaves in logs/. Its `tool` is hls or rtl."""

from lamafd._spec.design import Design
from lamafd._vectors.manifest import output_files


def log_name(tool: str) -> str:
    return f"{tool}.log"


def dump_names(tool: str, design: Design, corners: bool) -> dict[str, str]:
    """By stream. The kernel's testbench derives the others from z's in the same way."""
    stem = f"{tool}{'_corners' * corners}_output"
    return {
        stream: f"{stem}{f'_{stream}' * (stream != 'z')}.hex" for stream in output_files(design)
    }


def all_names(tool: str, design: Design, corners: bool) -> list[str]:
    dumps = (dump_names(tool, design, each).values() for each in sorted({False, corners}))
    return [log_name(tool), *(name for names in dumps for name in names)]
