"""Reads a user's text file, however their editor encoded it."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lamafd._errors import LamafdError

MOST_CHARACTERS = 2**24  # in a line, and in a file that is read whole
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotText(LamafdError):
    """The file is binary."""


@contextmanager
def _opened(path: Path) -> Iterator[io.TextIOWrapper]:
    try:
        with path.open("rb") as file:
            # Our formats are ASCII outside comments, so a legacy code page can only garble those.
            yield io.TextIOWrapper(file, _encoding(file.peek(4)[:4]), errors="replace")
    except OSError as error:
        raise LamafdError(f"cannot read {path}: {error.strerror}. Check the path.") from None


def read_lines(path: Path) -> Iterator[str]:
    """The file's lines, with Unix line ends."""
    with _opened(path) as text:
        while line := text.readline(MOST_CHARACTERS):
            if "\0" in line or len(line) == MOST_CHARACTERS:
                raise NotText(f"{path} is not a text file that lamafd can read. Save it as UTF-8.")
            yield line.replace("\ufeff", "").removesuffix("\x1a")  # marks of DOS and Windows


def read_blocks(path: Path) -> Iterator[str]:
    with _opened(path) as text:
        while block := text.read(2**20):
            yield block


def read_text(path: Path) -> str:
    text = io.StringIO()
    for line in read_lines(path):
        if text.write(line) and text.tell() > MOST_CHARACTERS:
            raise LamafdError(
                f"{path} is far too large for a design or a manifest. Check the path."
            )
    return text.getvalue()


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    # UTF-16 without its mark shows in ASCII's zero bytes.
    if start[:2].count(0) == 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"
