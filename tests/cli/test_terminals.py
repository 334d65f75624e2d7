"""Output survives any encoding, and a user's text stays text."""

import io
import os
import sys

import numpy as np
import pytest
import typer.main
from matplotlib.backends.backend_agg import FigureCanvasAgg

from lamafd._cli.app import app, main
from lamafd._reports import charts
from marks import slow, sweep

CHANNEL = np.random.default_rng(0).normal(size=(8, 9, 2)) @ [1, 1j]
COMMANDS = [
    *([name, "--help"] for name in typer.main.get_command(app).commands),
    ["--help"],
    ["se", "tiny", "--snr", "3"],
    [
        "ser",
        "tiny",
        "--snr",
        "3",
        "--vectors",
        "50",
        "--channel",
        "信道.npy",
        "--power-spread",
        "3",
    ],
]
REFUSED = [["vectors", "tiny", "--channel", "信道.npy", "--set", "users=12"], ["vectors", "--ü×"]]


@pytest.mark.parametrize("encoding", [slow("ascii"), sweep("latin-1")])
def test_every_command_runs_on_a_terminal_of_any_encoding(lamafd_command, monkeypatch, encoding):
    np.save("信道.npy", CHANNEL)
    for arguments in COMMANDS + REFUSED:
        terminal = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "stdout", terminal)
            patch.setattr(sys, "stderr", terminal)
            main(arguments)
        shown = terminal.buffer.getvalue().decode(encoding)
        assert (stop.value.code, bool(shown)) == (2 * (arguments in REFUSED), True), shown
        assert "\\u" not in shown.replace("\\u4fe1\\u9053", "")


NAMES = [
    r"cost $\nope$ of 5%_{",
    "[bold]x[-] :smile: <b>&amp;",
    'it\'s `a` $(b); "c"',
    "信道 \x1b[2J\ttwo\nlines",
    os.fsdecode(b"caf\xe9"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*NAMES[:1], *map(slow, NAMES[1:])], ids=range(len(NAMES)))
def test_any_name_stays_text(lamafd_command, tmp_path, name):
    np.save(f"{name}.npy", CHANNEL)
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)
    for command in (["ser", "--snr", 3], ["export"]):
        run = lamafd_command(
            *command, "tiny", "--vectors", 9, f"--channel={name}.npy", "--out", name
        )
        assert (run.status, f"{shown}.npy" in run.out, "\x1b" in run.out) == (0, True, False), (
            run.err
        )


def test_a_long_title_and_long_labels_fit_their_plot():
    figure, (axes,) = charts.panels("Channel: " + "a_long_$name$" * 20, "x", "y")
    for number in range(12):
        axes.plot([0, 1], label=f"curve {number} " + "formats.h=s12/11 " * 9)
    charts.add_legend(figure)
    FigureCanvasAgg(figure).draw()
    for part in (*figure.legends, *figure.texts):
        assert all(figure.bbox.contains(*corner) for corner in part.get_window_extent().corners())


def test_curves_that_differ_in_their_formats_too_say_so(lamafd_command):
    run = lamafd_command("ser", "nr40", "--vary=iterations=4,5", "--snr=9", "--vectors=9", "--json")
    assert "differ in their formats too" in run.err
    assert [point["curve"].split("-FD ")[1] for point in run.json["points"]] == [
        "iterations=4, default formats, bit-true",
        "iterations=5, nr40's formats, bit-true",
    ]
