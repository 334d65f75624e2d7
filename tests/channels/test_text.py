"""A channel as text gives the channel, or the line and the cause."""

import numpy as np
import pytest

from lamafd import LamafdError
from lamafd._channels.files import load_channels
from lamafd._errors import Listener

H = np.random.default_rng(0).normal(size=(4, 2, 2)).round(4) @ [1, 1j]


def text(separator=",", cell="{0.real}{0.imag:+}i", label=None):
    rows = [[label.format(n)] if label else [] for n in range(len(H))]
    rows = [start + [cell.format(value) for value in h] for start, h in zip(rows, H, strict=True)]
    return "".join(separator.join(row) + "\n" for row in rows)


def spaced(separator):
    return "".join(
        separator.join(f"{v.real} {'-+'[int(v.imag > 0)]} {abs(v.imag)}i" for v in h) + "\n"
        for h in H
    )


def with_cell(line, column, cell):
    rows = [row.split(",") for row in text().splitlines()]
    rows[line - 1][column - 1] = cell
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def matrix(saved, encoding="utf-8"):
        (tmp_path / "h.csv").write_bytes(saved.encode(encoding))
        listener = Listener((notes := []).append, pytest.fail)
        source = load_channels(str(tmp_path / "h.csv"), 4, 2, listener=listener)
        return source.matrices[0].tolist(), " ".join(notes).partition("passed over ")[2]

    return matrix


HEADING, LABELS = "line 1 (a heading)", "column 1 (the rows' labels)"
FORMS = {
    "a header": ("user 1,user 2\n" + text(), f"{HEADING}."),
    "a title": ("Roof, day 2\n\nu0;u1\n" + text(";"), f"{HEADING}, line 3 (a heading)."),
    "sep=;": ("sep=;\r\n" + text(";"), ""),
    "sep=|": ("sep=|\n" + text("|"), ""),
    "U+2212": (text().replace("-", "\u2212"), ""),
    "1 + 2i": (spaced(","), ""),
    "1 + 2i between spaces": (spaced("   "), ""),
    "1 +2i between tabs": (text("\t", "{0.real} {0.imag:+}i"), ""),
    "decimal commas": (text(";").replace(".", ","), ""),
    "quoted decimal commas": (text("|", '"{}"').replace(".", ",").replace("|", ","), ""),
    "empty rows and columns": (",,,\n" + text(label=" ").replace("\n", ",\n,,,\n"), ""),
    "comments": ("# u0, u1\n#####\n% roof\n" + text(" ").replace("\n", " # ok\n"), ""),
    "MATLAB's rows": (text(", ").replace("\n", ";\n"), ""),
    "NumPy": (text(" ", " ({0.real:e}+{0.imag:e}j)"), ""),
    "pandas": (",0,1\n" + text(cell="{}", label="{}"), f"{HEADING}, {LABELS}."),
    "pandas with names": (",a,b\n" + text(cell="{}", label="{}"), f"{HEADING}, {LABELS}."),
    "named rows": ("antenna,a,b\n" + text(label="rx{}"), f"{HEADING}, {LABELS}."),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_channel_and_what_is_passed_over(read, form):
    saved, passed_over = FORMS[form]
    assert read(saved) == (H.tolist(), passed_over)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings_give_the_channel(read, encoding):
    assert read("Süd\tNord\r\n" + text("\t"), encoding)[0] == H.tolist()


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (with_cell(1, 1, "#DIV/0!"), "line 1, column 1: '#DIV/0!' is a spreadsheet's error"),
        (with_cell(3, 1, "#DIV/0!"), "line 3, column 1: '#DIV/0!' is a spreadsheet's error"),
        (with_cell(4, 2, "#N/A"), "line 4, column 2: '#N/A' is a spreadsheet's error"),
        (with_cell(2, 1, "#WERT!"), "line 2, column 1: '#WERT!'"),
        (with_cell(2, 1, "####"), "line 2, column 1: '####'"),
        ("NA,NA\n" + text(), "line 1, column 1: 'NA' is no finite number"),
        (with_cell(1, 1, "oops"), "line 1, column 1: 'oops' is no finite number"),
        (with_cell(2, 2, "nan"), "line 2, column 2: 'nan' is no finite number"),
        (with_cell(2, 2, "50%"), "line 2, column 2: '50%'"),
        (with_cell(2, 1, ""), "line 2, column 1: the cell is empty"),
        (with_cell(1, 1, ""), "line 1, column 1: the cell is empty"),
        (with_cell(3, 2, ""), "line 3: it has 1 cell, and line 1 has 2"),
        (text() + "Total,3\n", "line 5, column 1: 'Total'"),
        ("1,234;5,678\n" * 4, "line 1, column 1: '1,234' has a comma that may mark"),
        (text(" ", "{0.real} {0.imag:+}j"), "line 4: .* may be one value or two"),
        ("0,1\n" + text(), "line 1: 0, 1 count the columns.*header=False"),
        (text(label="{}"), "line 1: the first column counts the rows from 0"),
        ("n,a,b\n" + text(label="{}"), "line 2: the first column counts the rows from 0"),
        ("a_re,a_im,b_re,b_im\n" + text(cell="{0.real},{0.imag}"), "line 1: a_re and a_im are"),
        ("a,b\n", "no row of numbers"),
    ],
    ids=range(20),
)
def test_what_is_no_value_is_named_with_its_line(read, saved, message):
    with pytest.raises(LamafdError, match=message):
        read(saved)
