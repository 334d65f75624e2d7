"""Reads the manual for the tests."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"


def table(page, first_heading):
    """The cells of each row, in the tables that have this first column."""
    pattern = rf"^\| {first_heading} \|.*\n\|.*\n((?:\|.*\n)+)"
    rows = "".join(re.findall(pattern, page.read_text(), re.MULTILINE)).splitlines()
    assert rows, f"{page.name} has no table that starts with {first_heading}"
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]] for row in rows]
