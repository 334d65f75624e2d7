"""Each form of dump gets the verdict of the plain one: a pass, or the same first mismatch."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from dump_forms import FORMS, Run, ila, joined_ports, lines
from lamafd import LamafdError
from lamafd._dumps.check import compare_dump
from lamafd._vectors import hexfile

STORED = Path(__file__).parents[1] / "stored" / "v1" / "fd"
RUN = Run(STORED)


@pytest.fixture
def verdict(tmp_path):
    def check(text, folder=STORED, **options):
        (tmp_path / "dump").write_text(text)
        return compare_dump(folder, tmp_path / "dump", **options)

    return check


@pytest.fixture
def long_run(lamafd_command, tmp_path):
    """Its tags wrap, and a beat holds two users."""
    arguments = ["--set", "users=3", "--set", "hardware.users_per_beat=2", "--vectors", 600]
    lamafd_command("vectors", "tiny", *arguments, "--out", "v")
    return Run(tmp_path / "v")


def with_fault(beats, number, column=2):
    wrong = [list(beat) for beat in beats]
    wrong[number][column] ^= 1
    return wrong


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gets_the_verdict_of_the_plain_dump(verdict, form):
    result = verdict(FORMS[form](RUN, RUN.beats))
    assert (result.passed, result.fields) == (True, np.size(RUN.beats)), result
    for column in (0, 2, len(RUN.fields) - 3):
        wrong = with_fault(RUN.beats, 7, column)
        result = verdict(FORMS[form](RUN, wrong))
        assert (result.mismatches, result.first) == (1, verdict(lines(wrong)).first)


@pytest.mark.parametrize("form", ["ports", "signed decimal", "memory", "quoted CSV", "ILA, HEX"])
def test_a_form_holds_wide_beats_and_many_of_them(verdict, long_run, form):
    assert verdict(FORMS[form](long_run, long_run.beats), long_run.folder).passed
    first = verdict(FORMS[form](long_run, with_fault(long_run.beats, 1001)), long_run.folder).first
    assert (first.vector, first.user, first.field) == (500, 3, "z_re")


@pytest.mark.parametrize(("first", "end"), [(0, 30), (1, 1200), (777, 1100), (1195, 1200)])
def test_a_capture_from_mid_run_is_placed_and_its_span_is_told(verdict, long_run, first, end):
    part, span = long_run.beats[first:end], f"vectors {first // 2} to {(end - 1) // 2}."
    for text, options in ((ila(long_run, part), {}), (lines(part), {"partial": True})):
        result = verdict(text, long_run.folder, **options)
        assert (result.passed, result.fields) == (True, np.size(part))
        assert result.notes[-1] == f"It covers {end - first:,} of 1,200 beats: {span}"
    result = verdict(ila(long_run, with_fault(part, 0, 0)), long_run.folder)
    assert (result.mismatches, result.first.vector) == (1, first // 2)


def test_each_window_of_a_capture_is_placed_on_its_own(verdict, long_run):
    beats = long_run.beats[10:40] + long_run.beats[900:930]
    result = verdict(ila(long_run, beats, window=60), long_run.folder)
    assert (result.passed, result.notes[-1].endswith("5 to 19, 450 to 464.")) == (True, True)


@pytest.mark.parametrize("form", ["ILA, HEX", "ports"])
def test_a_core_that_loses_a_beat_or_has_wrong_data_throughout_fails(verdict, form):
    lossy = RUN.beats[:-9] + RUN.beats[-8:]
    garbled = [[1] * (len(beat) - 4) + beat[-4:] for beat in RUN.beats]
    for beats in (lossy, garbled):
        result = verdict(FORMS[form](RUN, beats))
        assert (result.passed, result.mismatches > 0) == (False, True)


def test_unknown_bits_in_a_port_fail_only_their_field(verdict):
    text = lines(map(RUN.ports, RUN.beats))
    result = verdict(re.sub(r"\w ", "x ", text, count=1))
    assert (result.mismatches, result.first.field) == (1, "z_re")
    assert result.first.actual == "unknown bits (X or Z)"


def test_unknown_bits_are_not_taken_for_a_prefix(verdict):
    column = RUN.names.index("variance")
    digits = -(-RUN.fields[column]["width"] // 4)
    rows = [[f"{value:x}" for value in beat] for beat in RUN.beats]
    for row in rows:
        row[column] = "0x" + row[column].zfill(digits)[2:]
    assert verdict(lines(rows, "{}")).mismatches == len(rows)


def test_stray_bits_above_a_field_are_no_sign_extension(verdict):
    beats = [list(beat) for beat in RUN.beats]
    negative = next(beat for beat in beats if RUN.signed(beat)[0] < 0)
    negative[0] |= 1 << RUN.fields[0]["width"]
    assert "wider than" in verdict(lines(beats)).first.actual


def test_unknown_bits_above_a_field_fail_it_as_stray_ones_do(verdict):
    assert verdict("x0" + lines(RUN.beats, "{:04x}")).mismatches == 1


def test_a_last_line_that_is_no_whole_beat_is_told(verdict):
    result = verdict(lines(RUN.beats) + "3f\n")
    assert result.notes[-1] == "Passed over 3f at the end, which is no whole beat."


def test_what_a_dump_lacks_or_has_besides_is_told(verdict):
    data = [RUN.ports(beat)[:1] for beat in RUN.beats]
    assert verdict(lines(data)).notes == (
        "Read as TDATA, in hex.",
        "Not in the dump, and so not checked: tag, saturated, bad_frame, last.",
    )
    timed = verdict("time,tdata\n" + lines([[9, *row] for row in data], separator=","))
    assert (timed.passed, timed.notes[1]) == (True, "Passed over the columns time.")


def test_options_name_the_columns_and_the_radix(lamafd_command, tmp_path):
    (tmp_path / "dump").write_text(lines([[99, 9, *RUN.ports(beat)] for beat in RUN.beats], "{:d}"))
    assert lamafd_command("compare", STORED, "dump").status == 2
    named = ["compare", STORED, "dump", "--columns=-,-,tdata,tuser,tlast"]
    assert [lamafd_command(*named, f"--radix={r}").status for r in ("dec", "hex", "7")] == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(beat[:3] for beat in RUN.beats), "cannot tell what the words"),
        (lines([[7, 7, *beat] for beat in RUN.beats]), "cannot tell what the words"),
        ("$date\n  today\n$end\n", "is a waveform"),
        ("VCD info: dumpfile w.vcd opened for output.\n1 2 3\n", "a simulator's log"),
        ("\x01\x02\x00\x03" * 9, "od -An"),
        (lines(np.array(RUN.beats) / 8, "{:.3f}"), "line 1.*not real numbers"),
        ("".join(f"# {line}" for line in lines(RUN.beats).splitlines(True)), "transcript"),
        (re.sub(r"\n\w+", "\n#N/A", lines(RUN.beats), count=1), "line 2"),
        ("real,imag\n1,2\n", "none for z_re"),
        ("@0\n1 2 3\n@2\n4 5\n", "overlap or leave gaps"),
        (ila(RUN, RUN.beats).replace(",1,1\n", ",0,1\n"), "holds no beat"),
        (ila(RUN, RUN.beats).replace("z_TREADY", "spare"), "lacks TVALID or TREADY"),
        (ila(RUN, RUN.beats, others=True).replace("eq/z_", "eq/x_"), "several streams"),
        (ila(RUN, [[1] * len(RUN.fields)] * 90), "cannot place"),
        (ila(RUN, RUN.beats).replace("HEX", "ASCII"), "line 5"),
    ],
    ids=range(15),
)
def test_a_dump_that_cannot_be_read_is_refused_and_the_core_is_not_blamed(verdict, text, message):
    with pytest.raises(LamafdError, match=message):
        verdict(text)


@pytest.mark.parametrize("task", ["$writememh", "$writememb"])
def test_a_memory_of_whole_beats_that_icarus_wrote_passes(tmp_path, task):
    (tmp_path / "beats").write_text(lines(joined_ports(RUN, beat) for beat in RUN.beats))
    (tmp_path / "copy.v").write_text(
        f"module copy; reg [{RUN.data_bits + RUN.user_bits}:0] m [0:1023]; initial begin\n"
        f'$readmemh("beats", m); {task}("dump", m); end endmodule\n'
    )
    subprocess.run(
        "iverilog -o copy.vvp copy.v && vvp copy.vvp", shell=True, cwd=tmp_path, check=True
    )
    assert compare_dump(STORED, tmp_path / "dump").passed


def test_a_dump_past_the_limit_is_refused_before_any_word_is_read(verdict, monkeypatch):
    text = lines(RUN.beats)
    monkeypatch.setattr(hexfile, "MOST_WORDS", np.size(RUN.beats))
    assert verdict(text).passed
    with pytest.raises(LamafdError, match=f"more than {np.size(RUN.beats):,} words"):
        verdict("unreadable\n" + text)


@pytest.mark.parametrize("lost", [0, 1, 2, 7])
@pytest.mark.parametrize("form", ["signed decimal", "unsigned decimal", "octal", "ports", "COE"])
def test_a_short_dump_that_lost_a_beat_first_differs_at_that_beat(verdict, form, lost):
    beats = RUN.beats[:lost] + RUN.beats[lost + 1 : 12]
    first = verdict(FORMS[form](RUN, beats)).first
    assert (first.vector, first.user) == divmod(lost, 2)


@pytest.mark.parametrize("slip", [[3], [2, 2, 2, 3], [3, 2]], ids=["lost", "repeated", "swapped"])
def test_beats_out_of_step_show_where_they_are_in_any_radices(verdict, slip):
    beats = [RUN.beats[n] for n in (0, 1, *slip, *range(4, 12))]
    plain = verdict(lines(beats)).first
    mixed = [[*beat[:2], f"{beat[2]:x}", *beat[3:]] for beat in beats]
    assert verdict(lines(mixed, "{}")).first == plain
    assert verdict(lines(map(RUN.ports, beats), "{:d}")).first == plain
    assert plain.vector == 1


def test_a_capture_that_lost_an_early_beat_is_placed_by_its_first_beats(verdict, long_run):
    beats = long_run.beats[100:102] + long_run.beats[103:200]
    for text, options in ((ila(long_run, beats), {}), (lines(beats), {"partial": True})):
        first = verdict(text, long_run.folder, **options).first
        assert (first.vector, first.user) == (51, 0)


def test_a_dump_too_short_to_show_its_radix_is_asked_about(verdict):
    text = lines([[v if n == 2 else f"'h{v:x}" for n, v in enumerate(RUN.beats[0])]], "{}")
    with pytest.raises(LamafdError, match=r"too short to show its radix.*Give `radix`"):
        verdict(text, partial=True)
    assert verdict(text, radix=10, partial=True).passed


@pytest.mark.parametrize("first", [RUN.beats[0][1:], [7, *RUN.beats[0]]], ids=["short", "long"])
def test_an_odd_first_line_is_blamed_and_not_the_second(verdict, first):
    with pytest.raises(LamafdError, match="line 1: expected 11"):
        verdict(lines([first, *RUN.beats[1:]]))
