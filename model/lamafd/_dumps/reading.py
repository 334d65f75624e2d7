"""Finds out how a dump is to be read, from its first rows, and then reads all of it so."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from statistics import mode

import numpy as np

from lamafd._arrays import Ints
from lamafd._caller import option
from lamafd._dumps.columns import (
    HANDSHAKE,
    ColumnLayout,
    Stream,
    fields_of,
    named_layout,
    usual_layouts,
)
from lamafd._dumps.numerals import RADICES, NotANumber, is_numeral, mostly_prefixed, parse
from lamafd._dumps.placement import Placer, agreement, realigned
from lamafd._dumps.text import ILA_COLUMNS, OWN_FILE, Dump, Row
from lamafd._errors import LamafdError, some

_SAMPLED_WORDS, _CHUNK_ROWS = 4096, 8192
_EVIDENCE = 4  # further values that must agree, before digits count in another radix than hex
_LOST_BEATS = 256  # after which a sample's beats are still looked for


@dataclass(frozen=True)
class Reading:
    layout: ColumnLayout
    radices: tuple[int, ...]  # of each column
    prefixed: bool

    def __str__(self) -> str:
        used = {
            r for r, column in zip(self.radices, self.layout.columns, strict=True) if column.bits
        }
        names = [name for name, radix in RADICES.items() if radix in used]
        return f"{self.layout.description}, in {' and '.join(names)}"


@dataclass(frozen=True)
class Fit:
    """Of a reading, to the expected beats."""

    reading: Reading
    agreeing: Ints  # for each field
    compared: Ints
    occurring: int  # values that their field has in any beat nearby

    @property
    def is_perfect(self) -> bool:
        return bool((self.agreeing == self.compared).all())

    @property
    def score(self) -> int:
        return int(2 * self.agreeing.sum() - self.compared.sum() // 4)


class Reader:
    """A wrong core cannot pass by this: a reading changes no digit, and every field must agree."""

    def __init__(self, dump: Dump, stream: Stream, expected: Ints, placer: Placer | None) -> None:
        self.stream, frame = stream, stream.frame
        self._dump, self._frame, self._expected, self._placer = dump, frame, expected, placer
        self._first = list(islice(dump.rows, 1 if dump.is_memory else 5))
        lengths = [len(words) for _, words in self._first] or [len(frame.fields)]
        self.line_length = len(dump.names) or mode(lengths)  # the first line may be the odd one
        self.notes: list[str] = []

    def choose(self, names: Sequence[str], radix: int | None) -> Reading:
        """`names` and `radix` are the user's. What they leave open, the file or the values tell."""
        dump, frame = self._dump, self._frame
        layouts, stated = list(usual_layouts(frame)), True
        if names and dump.names and len(names) != len(dump.names):
            raise LamafdError(
                f"{option('columns')} has {len(names)} names, and {dump.path} has "
                f"{len(dump.names)} columns. Give - for each one to pass over."
            )
        if names or dump.names:
            layouts = [self._named(names or dump.names)]
        elif self.line_length == len(frame.fields) and not dump.is_memory:
            layouts = layouts[:1]
        else:
            stated = False
            timed = [each for each in layouts if len(each.columns) + 1 == self.line_length]
            layouts += [] if dump.is_memory else [each.after_a_time() for each in timed]
        sample = self._sample(layouts[0])
        fit = self._best(layouts, sample, radix)
        waits = {column.name for column in fit.reading.layout.columns} >= set(HANDSHAKE)
        if sample and (not stated or (dump.from_ila and not waits)) and not self._convinces(fit):
            raise self._puzzle(stated)
        return fit.reading

    def _named(self, names: Sequence[str]) -> ColumnLayout:
        path, frame = self._dump.path, self._frame
        layout, unused = named_layout(self.stream, names, str(path))
        covered = layout.covered(frame)
        lacking = [
            f.name for n, f in enumerate(frame.fields) if n not in covered and f.port == "TDATA"
        ]
        if lacking:
            raise LamafdError(
                f"{path} has the columns {some(names, 12)}, and none for {some(lacking)}. Name "
                "them as the manifest's fields or as TDATA, TUSER and TLAST: in the file, or with "
                f"{option('columns')}. Or is it a simulator's log? {OWN_FILE}"
            )
        if unused := [name for name in unused if name not in ILA_COLUMNS]:
            self.notes.append(f"Passed over the columns {some(unused, 12)}.")
        return layout

    def _sample(self, layout: ColumnLayout) -> list[Row]:
        """The first rows. Under a header, the cycles without a beat are dropped first."""
        rows = self._checked(chain(self._first, self._dump.rows))
        if self._dump.names:
            rows = _with_beat(layout, rows)
        sample = list(islice(rows, max(_SAMPLED_WORDS // self.line_length, 64)))
        self._rows = chain(sample, rows)
        return sample

    def _checked(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Only the last line may be shorter, since a dump may be cut off."""
        short = None
        for row in rows:
            if self._dump.names and not any(row[1][self.line_length :]):
                del row[1][self.line_length :]
            if not self._dump.is_memory and (short or len(row[1]) > self.line_length):
                raise self._bad_line(short or row)
            if len(row[1]) < self.line_length:
                short = row
                if self._dump.names:
                    continue
            yield row

    def _best(self, layouts: list[ColumnLayout], sample: list[Row], asked: int | None) -> Fit:
        words = [word for _, row in sample for word in row]
        prefixed, stated = mostly_prefixed(words), [asked] if asked else self._dump.radices
        has_signs = any(word.startswith("-") for word in words)  # then decimal is the likeliest
        radices = sorted(RADICES.values(), key=lambda radix: not (has_signs and radix == 10))
        fits, columns = [], len(layouts[0].columns)
        if len(stated) not in (0, 1, columns):
            raise LamafdError(
                f"{self._dump.path} states {len(stated)} radices. Give {option('radix')}."
            )
        for layout in layouts:
            count = len(layout.columns)
            if stated:
                tried = [Reading(layout, tuple(stated * (count // len(stated))), prefixed)]
            else:
                tried = [Reading(layout, self._valid(layout, words, r), prefixed) for r in radices]
            own = []
            for reading in dict.fromkeys(tried):
                with suppress(NotANumber):
                    own.append(self._fit(reading, words))
            fits += [_likeliest(own)] if own else []
        if not fits:
            failing = tried[0] if len(layouts) == 1 else None
            for _ in self._tables(failing, iter(sample)) if failing else ():
                pass
            raise self._bad_line(
                next((r for r in sample if not all(map(is_numeral, r[1]))), sample[0])
            )
        best = max(fits, key=lambda fit: fit.score)
        if not stated:
            best = self._by_column(best, words)
            self._require_sure_radix(best, words)
        return best

    @staticmethod
    def _valid(layout: ColumnLayout, words: list[str], radix: int) -> tuple[int, ...]:
        """A column with a minus sign is decimal, whatever the others are."""
        count = len(layout.columns)
        signed = (any(word.startswith("-") for word in words[n::count]) for n in range(count))
        return tuple(10 if negative else radix for negative in signed)

    def _by_column(self, fit: Fit, words: list[str]) -> Fit:
        """A testbench may print the data in hex, and the tag in decimal."""
        for number in range(len(fit.reading.radices)):
            fit = _likeliest([fit, *self._in_other_radices(fit, words, [number])])
        return fit

    def _in_other_radices(self, fit: Fit, words: list[str], columns: list[int]) -> Iterator[Fit]:
        for radix in () if fit.is_perfect else RADICES.values():
            own = enumerate(fit.reading.radices)
            radices = tuple(radix if number in columns else old for number, old in own)
            with suppress(NotANumber):
                yield self._fit(replace(fit.reading, radices=radices), words)

    def _require_sure_radix(self, fit: Fit, words: list[str]) -> None:
        """A few digits that are right in another radix may be the core's fault, or be meant so."""
        columns = list(range(len(fit.reading.radices)))
        for changed in (columns, *([number] for number in columns)):
            for other in self._in_other_radices(fit, words, changed):
                if other.is_perfect:
                    raise LamafdError(
                        f"{self._dump.path} is too short to show its radix. It differs from the "
                        f"expected values as {fit.reading}, and agrees as {other.reading}. Give "
                        f"{option('radix')}, and write 0x before any hex among decimal numbers."
                    )

    def _fit(self, reading: Reading, words: list[str]) -> Fit:
        table, covered = self._table(reading, words), reading.layout.covered(self._frame)
        start = self._placer.start_of(table, covered) if self._placer else 0
        nearby = self._expected[start : start + len(table) + _LOST_BEATS]
        # An ILA repeats beats if it lacks the handshake, and that must not look like a fit.
        there = nearby if self._dump.from_ila else realigned(nearby, table, covered)
        agreeing, compared = agreement(there, table)
        has = np.isin(range(len(agreeing)), covered)
        occurring = sum(int(np.isin(table[:, n], nearby[:, n]).sum()) for n in covered)
        return Fit(reading, agreeing * has, compared * has, occurring)

    def _convinces(self, fit: Fit) -> bool:
        """Most values agree, or at least the tags: then the rest is the core's own doing."""
        tag = self.stream.tag
        tags_agree = 2 * fit.agreeing[tag] > fit.compared[tag] and not self._placer
        return bool(tags_agree or 2 * fit.agreeing.sum() > fit.compared.sum())

    def _table(self, reading: Reading, words: list[str]) -> Ints:
        """Of the whole beats among these words."""
        count, parsed = len(reading.layout.columns), {}
        end = len(words) // count * count
        handshake = np.ones(end // count, bool)
        for number, column in enumerate(reading.layout.columns):
            own = words[number:end:count]
            if column.name in HANDSHAKE:
                handshake &= np.array([*map(_is_high, own)], bool)
            elif column.bits:
                # A word that is too long for unknown bits in the field has a prefix.
                prefixed_from = 0 if reading.prefixed else -(-column.width // 4) + 2
                try:
                    if own and not reading.radices[number]:
                        raise NotANumber(0)
                    parsed[number] = parse(own, reading.radices[number] or 16, prefixed_from)
                except NotANumber as error:
                    raise NotANumber(error.index * count + number) from None
        return fields_of(self._frame, reading.layout, parsed)[handshake]

    def _windows(self) -> Iterator[Iterable[Row]]:
        """An ILA may capture several stretches of a run. Any other dump is one."""
        if not self._dump.from_ila or self._dump.names[1:2] != [ILA_COLUMNS[1]]:
            yield self._rows
            return
        window: list[Row] = []
        offset = None  # of a window in the buffer
        for row in self._rows:
            buffer, own = (int(word) if word.isdecimal() else 0 for word in row[1][:2])
            if window and buffer - own != offset:
                yield window
                window = []
            offset = buffer - own
            window.append(row)
        yield window

    def tables(self, reading: Reading) -> Iterator[Ints]:
        """One for each window."""
        for rows in self._windows():
            yield np.concatenate(list(self._tables(reading, iter(rows))))

    def _tables(self, reading: Reading, rows: Iterator[Row]) -> Iterator[Ints]:
        left: list[str] = []
        yield self._table(reading, left)
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            words = left + [word for _, row in chunk for word in row]
            try:
                yield self._table(reading, words)
            except NotANumber as error:
                ends = np.cumsum([len(row) for _, row in chunk]) + len(left)
                raise self._bad_line(chunk[np.searchsorted(ends, error.index, "right")]) from None
            left = words[len(words) - len(words) % len(reading.layout.columns) :]
        if left:
            self.notes.append(f"Passed over {some(left)} at the end, which is no whole beat.")

    def _bad_line(self, row: Row) -> LamafdError:
        number, words = row
        remedy = "Give every line the same columns, of whole numbers in one radix each."
        if any("." in word and any(map(str.isdigit, word)) for word in words):
            remedy = (
                "Dump the raw bits, not real numbers, and keep spreadsheets from converting them."
            )
        return LamafdError(
            f"{self._dump.path}, line {number}: expected {self.line_length} hex fields, or numbers "
            f"in another radix, found {' '.join(words)[:60]!r}. {remedy}"
        )

    def _puzzle(self, has_names: bool) -> LamafdError:
        if has_names:
            return LamafdError(
                f"{self._dump.path} lacks TVALID or TREADY, and its samples are not the expected "
                "beats one after the other. Capture both signals too."
            )
        return LamafdError(
            f"cannot tell what the words of {self._dump.path} are: in no usual layout do its tags "
            "or its values resemble the expected ones. Name a beat's words, as in "
            f"{option('columns', 'tdata,tuser,tlast')}. If the dump starts in mid-run, add "
            f"{option('partial', True)}."
        )


def _likeliest(fits: list[Fit]) -> Fit:
    """The first, unless another is clearly better."""

    def gain(fit: Fit) -> tuple[int, int]:
        gains = int(fit.agreeing.sum() - fits[0].agreeing.sum()), fit.occurring - fits[0].occurring
        return (max(gains), sum(gains)) if min(gains) >= 0 else (gains[0], sum(gains))

    best = max(fits, key=gain)
    return best if gain(best)[0] >= _EVIDENCE else fits[0]


def _is_high(word: str) -> bool:
    """In any radix. A single bit is -1 where it is shown as signed."""
    return word.endswith("1") or word in ("1h", "true")


def _with_beat(layout: ColumnLayout, rows: Iterator[Row]) -> Iterator[Row]:
    flags = [n for n, column in enumerate(layout.columns) if column.name in HANDSHAKE]
    return (row for row in rows if all(_is_high(row[1][n]) for n in flags))
