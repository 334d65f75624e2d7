"""Small faults that can be put into the RTL and the kernel, one at a time."""

import re
from dataclasses import dataclass

from lamafd._codegen.sources import source_root

_BOTH = [
    (" + ", " - "),
    (" - ", " + "),
    (" && ", " || "),
    (" || ", " && "),
    (" == ", " != "),
    (" != ", " == "),
    (" & ", " | "),
    (" | ", " & "),
    (" < ", " >= "),
    (" > ", " <= "),
    (" << ", " >> "),
    (" >> ", " << "),
    ("!", ""),
    ("~", ""),
]
_CHANGES = {
    "rtl": [
        *_BOTH,
        ("1'b0", "1'b1"),
        ("1'b1", "1'b0"),
        ("'0", "'1"),
        ("'1", "'0"),
        ("(advance)", "(1'b1)"),
    ],
    "hls": [*_BOTH, (" += ", " -= "), (" |= ", " &= "), ("false", "true"), (".re", ".im")],
}
# Sizes and loop bounds, the C simulation's own bookkeeping, and what only quiets a linter.
_NOT_BEHAVIOUR = re.compile(
    r"^\s*(#|localparam|parameter|logic|input|output|for |using|constexpr|static constexpr|template"
    r"|function|if .* begin : |end else if .* begin : |\.[A-Z])"
    r"|unused|\$fatal|static_assert|LAMAFD_COUNT_TRIP"
)
_CONSTANT = re.compile(r"\s*(localparam|using|(static )?constexpr [^(]*=|static_assert)")
_NOT_DESIGN = (
    "lamafd_types_pkg.sv",
    "lamafd_lama_pkg.sv",
    "axi.hpp",
    "pipeline.hpp",
    "stage.hpp",
    "types.hpp",
)
_SIZES = re.compile(r"\[[^][]*\]|\([^()]*\)'|<[^<>]*\w>")  # indices, casts and template arguments


@dataclass(frozen=True)
class Mutant:
    file: str  # from the root of the sources
    line: int
    column: int
    old: str
    new: str

    def applied(self):
        lines = (source_root() / self.file).read_text().split("\n")
        text = lines[self.line - 1]
        lines[self.line - 1] = text[: self.column] + self.new + text[self.column + len(self.old) :]
        return "\n".join(lines)

    def __str__(self):
        change = f"{self.old.strip()} to {self.new.strip() or 'nothing'}"
        return f"{self.file}:{self.line}:{self.column + 1} {change}"


def every_mutant(language):
    pattern = {"rtl": "*.sv", "hls": "*.hpp"}[language]
    for path in sorted((source_root() / language).rglob(pattern)):
        if path.name in _NOT_DESIGN or path.parent.name == "tb":
            continue
        continued = False  # a constant's declaration, from an earlier line
        for number, line in enumerate(path.read_text().split("\n"), start=1):
            in_constant = continued or _CONSTANT.match(line)
            continued = in_constant and ";" not in line
            if in_constant or _NOT_BEHAVIOUR.search(line):
                continue
            code = _SIZES.sub(lambda size: "_" * len(size[0]), line.partition("//")[0])
            for old, new in _CHANGES[language]:
                whole = re.escape(old) + (
                    r"(?![\w=])" if old[-1].isalnum() else "(?!=)" * (old == "!")
                )
                for match in re.finditer(whole, code):
                    yield Mutant(
                        str(path.relative_to(source_root())), number, match.start(), old, new
                    )
