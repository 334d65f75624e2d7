"""Writes a design as a commented TOML file."""

from dataclasses import asdict
from pathlib import Path

from lamafd._codegen.templating import TEMPLATES
from lamafd._errors import LamafdError
from lamafd._spec.design import Design, knobs_of
from lamafd._spec.design_file import DESIGN_FORMAT_VERSION
from lamafd._spec.parallelism import KNOBS
from lamafd._spec.signals import SIGNALS

_COMMENTS = {
    "antennas": "B",
    "users": "U",
    "clusters": "C, or their sizes: [48, 24, 24]",
    "modulation": '"qpsk", "16qam", "64qam", "256qam"',
    "equalizer": '"lama-lmmse" for a real array; or "lmmse", "zf", "lama-tracked", "lama", "mrc"',
    "architecture": '"fd", "pd"',
    "link": '"exact", or "compact" for fewer bits between chips',
    "input": '"channel" for H and y, or "grid" to estimate H from a PUSCH slot',
    "prbs": 'the widest carrier, for input = "grid"',
    "iterations": "T",
    "damping": "1 for none; hardware takes it in steps of 1/256",
    "vectors_per_channel": "what stimulus uses, and the hardware is sized for",
}


def design_toml(design: Design) -> str:
    resolved = design.resolved()
    formats = [(name, fmt, SIGNALS[name].meaning) for name, fmt in resolved.formats.items()]
    knobs = [(name, value, KNOBS[name]) for name, value in knobs_of(design).items()]
    return TEMPLATES.render(
        "design.toml",
        version=DESIGN_FORMAT_VERSION,
        design=design,
        settings=asdict(design),
        comments=_COMMENTS,
        tables=[
            (
                "formats",
                '"s12/8" is signed, 12 bits, 8 of them fraction. 12 alone works too.',
                formats,
            ),
            ("hardware", "Parallelism. It never changes an output bit.", knobs),
        ],
    )


def write_design(design: Design, path: Path) -> None:
    """Never overwrites: a design file is there to be edited."""
    text = design_toml(design)
    if path.exists() or path.is_symlink():
        raise LamafdError(f"{path} already exists. Move it, or choose another --out.")
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("x", encoding="utf-8", newline="\n")
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()  # every key is optional, so half a file would look whole
        raise
