"""A dump as rows of words: lines under a header, plain lines, or a memory's contents."""

import re
import shlex
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise
from pathlib import Path

from lamafd._dumps.numerals import is_numeral, respelt
from lamafd._errors import LamafdError
from lamafd._spec.text import NotText, read_lines
from lamafd._vectors.hexfile import lines_without_comments, require_few_words

Row = tuple[int, list[str]]  # a line's number, and its words
ILA_COLUMNS = ("sample in buffer", "sample in window", "trigger", "gap")
_RADIX_NAMES = {"hex": 16, "h": 16, "bin": 2, "b": 2, "oct": 8, "o": 8} | dict.fromkeys(
    ("dec", "uns", "sig", "d", "u"), 10
)
_ADDRESS = re.compile(r"\s*(?:@([0-9a-f_]+)\b:?|([0-9a-f]+)\s*:(?!:))")
_LABEL = re.compile(r"([a-z_][\w.\[\]:]*)\s*=\s*([^\s,;|]*)")
_MEMORY_FILE = re.compile(r"\s*(memory_initialization_|(width|depth)\s*=\s*\d+\s*;)")  # COE and MIF
_MEMORY_KEYS = re.compile(
    r"memory_initialization_vector\s*=|\w+\s*=\s*\w+\s*;|\b(content|begin|end)\b|--.*|^\s*;.*"
)
_TITLE = re.compile(r"([^,;\t#\d][^,;\t]*+|)[,;\t]{2,}\s*")  # a spreadsheet's row with one cell
_SEPARATORS = str.maketrans(",;|", "   ")
_PREAMBLE_LINES = 40
_WAVEFORM = ("$date", "$version", "$timescale", "$comment", "$scope")  # how a VCD file starts
OWN_FILE = "Write the beats of z to a file of their own, with $fdisplay."


@dataclass
class Dump:
    path: Path
    rows: Iterator[Row]
    names: list[str] = field(default_factory=list)
    radices: list[int] = field(default_factory=list)  # of each column, or one for all
    is_memory: bool = False  # then line ends mean nothing

    @property
    def from_ila(self) -> bool:
        return self.names[:1] == [ILA_COLUMNS[0]]


def open_dump(path: Path) -> Dump:
    require_few_words(path)
    lines: Iterator[tuple[int, str]]
    lines = ((n, respelt(line)) for n, line in lines_without_comments(path) if line.strip())
    start = _first_lines(path, lines)
    if start and start[0][1].startswith("sep="):  # Excel's
        del start[0]
    while start[1:] and (title := _TITLE.fullmatch(start[0][1])) and not is_numeral(title[1]):
        del start[0]
    if not start:
        _refuse_transcript(path)
        return Dump(path, iter(()))
    lines, first = chain(start, lines), start[0][1]
    if any(_MEMORY_FILE.match(line) for _, line in start):
        radix = re.search(
            r"(?:initialization|data)_radix\s*=\s*(\w+)", " ".join(t for _, t in start)
        )
        bare = ((number, _MEMORY_KEYS.sub(" ", line)) for number, line in lines)
        return Dump(path, _by_address(path, bare), [], [_radix(radix[1])] if radix else [], True)
    if labels := _LABEL.findall(first):
        return Dump(path, _labelled(lines), [name for name, _ in labels])
    if any(_ADDRESS.match(line) for _, line in start):
        return Dump(path, _by_address(path, lines), is_memory=True)
    words = first.translate(_SEPARATORS).split()
    if 2 * sum(bool(re.match(r"[-+.]?\d", w)) or is_numeral(w) for w in words) > len(words):
        return Dump(path, _split(lines))
    return _under_header(path, first, lines)


def _first_lines(path: Path, lines: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    try:
        start = list(islice(lines, _PREAMBLE_LINES))
    except NotText:
        raise LamafdError(
            f"{path} is not a text file. If it holds raw words of 32 bits, as a DMA engine stores "
            f"them, convert it with: od -An -v -tx4 {shlex.quote(str(path))} > dump.hex"
        ) from None
    if start and start[0][1].lstrip().startswith(_WAVEFORM):
        raise LamafdError(f"{path} is a waveform, and no list of beats. {OWN_FILE}")
    return start


def _labelled(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    """A log line may have a time or a name besides. One without any label stays, to be refused."""
    return ((n, [value for _, value in _LABEL.findall(line)] or line.split()) for n, line in lines)


def _refuse_transcript(path: Path) -> None:
    for line in read_lines(path):
        if len(words := respelt(line).lstrip("#/ ").split()) > 2 and all(map(is_numeral, words)):
            raise LamafdError(
                f"every line of {path} is a comment, as in a simulator's transcript. {OWN_FILE}"
            )


def _split(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    rows = ((number, line.translate(_SEPARATORS).split()) for number, line in lines)
    return (row for row in rows if row[1])


def _under_header(path: Path, header: str, lines: Iterator[tuple[int, str]]) -> Dump:
    separator = next((mark for mark in ",;\t|" if mark in header), None)

    def cells(line: str) -> list[str]:
        return [cell.strip() for cell in line.split(separator)]

    names = cells(header)
    rows = ((n, cells(line)) for n, line in lines if line != header and line.strip(",;|-=+ \t\n"))
    second = list(islice(rows, 1))
    if second and second[0][1][0].startswith("radix"):
        stated = [_radix(cell.removeprefix("radix").strip(" -")) for cell in second[0][1]]
        return Dump(path, rows, names, stated)
    return Dump(path, chain(second, rows), names)


def _radix(name: str) -> int:
    """0 for one that is no radix of whole numbers. That matters only if its column is used."""
    return int(name) if name in ("2", "8", "10", "16") else _RADIX_NAMES.get(name[:3], 0)


def _by_address(path: Path, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    """Addresses may count words or bytes, in hex or in decimal, and come in any order."""
    runs: list[tuple[str, list[tuple[int, str]]]] = [("0", [])]
    for number, line in lines:
        if address := _ADDRESS.match(line):
            runs.append(((address[1] or address[2]).replace("_", ""), []))
            line = line[address.end() :]
        if line.strip(",; \t\n"):
            runs[-1][1].append((number, line))
    runs = sorted((run for run in runs if run[1]), key=lambda run: int(run[0], 16))
    counts = [sum(len(words) for _, words in _split(run)) for _, run in runs]
    for radix in (16, 10) if all(address.isdecimal() for address, _ in runs) else (16,):
        gaps = (int(b, radix) - int(a, radix) for (a, _), (b, _) in pairwise(runs))
        strides = {gap / count for gap, count in zip(gaps, counts, strict=False)}
        if len(strides) < 2 and all(stride >= 1 and stride.is_integer() for stride in strides):
            return _split(line for _, run in runs for line in run)
    raise LamafdError(f"the addresses in {path} overlap or leave gaps. Dump one whole range.")
