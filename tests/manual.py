"""Reads the manual for the tests. Run as a program, it writes the page of records."""

import re
from pathlib import Path

from lamafd._spec.record_table import RECORDS

ROOT = Path(__file__).parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"
RECORDS_PAGE = DOCS / "records.md"

_INTRODUCTION = """\
<!-- Written by `make format` from the declarations in _spec. -->
# The records

A record is what one beat carries from one [block](blocks.md) to the next. The record `gram_beat` is
the struct `gram_beat_t` in the RTL and `GramBeat` in the kernel. The generated structs, in
`lamafd_pkg.sv` and `records.hpp`, say what each field means.

The first field has the lowest bits. A field that is named after a record, such as `flags`, holds
that record. A name in brackets gives the length of an array.

| record | what it is | fields |
| --- | --- | --- |
"""


def table(page, first_heading):
    """The cells of each row, in the tables that have this first column."""
    pattern = rf"^\| {first_heading} \|.*\n\|.*\n((?:\|.*\n)+)"
    rows = "".join(re.findall(pattern, page.read_text(), re.MULTILINE)).splitlines()
    assert rows, f"{page.name} has no table that starts with {first_heading}"
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]] for row in rows]


def records_page():
    def mention(field):
        length = f"[{field.length.name}]" if field.length else ""
        return f"`{field.name}{length}`{' (complex)' * field.complex}"

    return _INTRODUCTION + "".join(
        f"| `{record.name}` | {record.meaning} | {', '.join(map(mention, record.fields))} |\n"
        for record in RECORDS.values()
    )


if __name__ == "__main__":
    RECORDS_PAGE.write_text(records_page(), encoding="utf-8")
