import re
import subprocess

import pytest

from dump_forms import Run


@pytest.fixture
def lines(lamafd_command, tmp_path):
    lamafd_command("vectors", "tiny", "--vectors", 7, "--out", "v")
    return (tmp_path / "v" / "expected.hex").read_text().splitlines()


@pytest.fixture
def compare(lamafd_command, tmp_path):
    def run(lines, encoding="ascii", end="\n"):
        (tmp_path / "mein Dümp.txt").write_bytes(end.join(lines).encode(encoding))
        return lamafd_command("compare", "v", "mein Dümp.txt", "--json")

    return run


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize(
    "resave",
    [
        lambda line: line.upper(),
        lambda line: f"\r\n  {line}\t// für später",
        lambda line: f"# a note\r\n/* and\r\n// more */ {line} /* # */",
        lambda line: line.replace(" ", ","),
        lambda line: "\r\n".join(word.zfill(8) for word in line.split()),
    ],
)
def test_a_dump_that_was_saved_again_still_passes(compare, lines, encoding, resave):
    run = compare([resave(line) for line in lines], encoding, "\r\n")
    assert (run.status, run.json["passed"], run.json["mismatches"]) == (0, True, 0), run.err


def test_what_writememh_dumps_passes(lamafd_command, tmp_path, lines):
    (tmp_path / "copy.v").write_text(
        f"module copy; reg [31:0] m [0:{9 * len(lines) - 1}]; initial begin\n"
        '$readmemh("v/expected.hex", m); $writememh("dump.hex", m); end endmodule\n'
    )
    subprocess.run("iverilog -o copy.vvp copy.v && vvp copy.vvp", shell=True, check=True)
    assert lamafd_command("compare", "v", "dump.hex").status == 0


@pytest.mark.parametrize(
    ("word", "shown"), [("00001", "0x00001"), ("0xx1z", "unknown bits"), ("100000", "wider")]
)
def test_the_first_wrong_field_is_named_with_both_values(
    lamafd_command, compare, lines, word, shown
):
    words = lines[9].split()
    lines[9] = " ".join([*words[:2], word, *words[3:]])
    run = compare(lines)
    assert (run.status, run.json["mismatches"]) == (1, 1)
    printed = lamafd_command("compare", "v", "mein Dümp.txt").out
    assert re.search(f"vector 4, user 1, variance: expected 0x{words[2]} .*got .*{shown}", printed)


@pytest.mark.parametrize(("count", "tail"), [(0, []), (13, []), (13, ["3d6b 3a"]), (15, [])])
def test_a_dump_of_the_wrong_length_fails_with_both_counts(compare, lines, count, tail):
    run = compare((lines * 2)[:count] + tail)
    assert (run.status, run.json["faults"]) == (
        1,
        [f"It gave {count} output beats, and 14 are expected."],
    )


def test_a_dump_that_is_as_short_as_a_damaged_expected_file_fails(compare, lines, tmp_path):
    (tmp_path / "v" / "expected.hex").write_text("\n".join(lines[:6]))
    assert compare(lines[:6]).json["faults"] == ["expected.hex has 6 beats, and its manifest 14."]


@pytest.mark.parametrize("wrong", ["time z_re z_im", "1 2 3", "1 2 3 4 5 6 7 8 9 a"])
def test_a_line_that_is_no_beat_is_named(compare, lines, wrong):
    run = compare([*lines[:3], wrong, *lines[3:]])
    assert (run.status, "line 4: expected 9 hex fields" in run.err) == (2, True)


def test_a_decimal_dump_of_six_vectors_that_lost_its_third_beat(lamafd_command, compare, tmp_path):
    lamafd_command("vectors", "tiny", "--vectors", 6, "--out", "v")
    run = Run(tmp_path / "v")
    beats = [" ".join(map(str, run.signed(beat))) for beat in run.beats]
    result = compare(beats[:2] + beats[3:]).json
    assert (result["first"]["vector"], result["first"]["user"]) == (1, 0)
    assert result["notes"][0] == "Read as a word for each field, in decimal."
