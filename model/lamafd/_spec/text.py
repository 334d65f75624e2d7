"""Reads a user's text file, however their editor encoded it."""

import codecs
from pathlib import Path

from lamafd._errors import LamafdError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with Unix line ends."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise LamafdError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    # Our formats are ASCII outside comments, so a legacy code page can only garble a comment.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise LamafdError(f"{path} is not a text file that lamafd can read. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
