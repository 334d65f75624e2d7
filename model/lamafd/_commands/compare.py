"""lamafd.compare"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lamafd._commands.arguments import PathLike, checked, listed
from lamafd._commands.result import Result, pass_or_fail
from lamafd._dumps.check import compare_dump
from lamafd._dumps.numerals import RADICES
from lamafd._errors import counted, unknown
from lamafd._vectors.comparison import Comparison


@dataclass(frozen=True, repr=False)
class CompareResult(Result, Comparison):
    _stream: str = field(default="z", repr=False)

    @property
    def _against(self) -> str:
        return "expected.hex" if self._stream == "z" else f"{self._stream}.hex"

    def __str__(self) -> str:
        verdict = f"{pass_or_fail(self.passed)}  {self.name}: {outcome(self, self._against)}"
        return "\n      ".join([verdict, *self.findings, *self.notes])


@checked
def compare(
    golden: PathLike,
    dump: PathLike,
    *,
    columns: Sequence[str] | str | None = None,
    radix: int | str | None = None,
    partial: bool = False,
    stream: str = "z",
) -> CompareResult:
    """Checks the output of another simulator, or of a board, against a folder of golden vectors.

    `dump` holds the beats of z, or of the `stream` measurements: as text, as a memory file, or as
    an ILA's CSV. The options are the flags of `lamafd compare`.
    """
    names = [] if columns is None or columns == "" else list(map(str, listed("columns", columns)))
    base = None if radix is None else _radix(str(radix))
    return CompareResult(
        **vars(compare_dump(Path(golden), Path(dump), names, base, partial, stream)), _stream=stream
    )


def _radix(asked: str) -> int:
    for name, radix in RADICES.items():
        if asked.lower() in (name, name[:3], str(radix)):
            return radix
    raise unknown("radix", asked, RADICES)


def outcome(check: Comparison, against: str) -> str:
    counts = f"{counted(check.mismatches, 'mismatch')} in {check.fields:,} fields"
    return f"{counts}, against {against}" if check.ran else "did not run"
