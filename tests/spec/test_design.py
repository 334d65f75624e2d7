import numpy as np
import pytest

from lamafd import Design, LamafdError
from lamafd._spec.design import core_of, load_design
from lamafd._spec.signals import SIGNALS


def test_the_default_is_the_papers_system():
    design = Design.load("default")
    assert design == Design()
    assert (design.antennas, design.users, design.cluster_sizes) == (96, 16, (32, 32, 32))
    assert (design.equalizer, design.iterations, design.vectors_per_channel) == (
        "lama-tracked",
        4,
        14,
    )


@pytest.mark.parametrize(
    ("name", "system"),
    [
        ("paper", (96, 16, 3, "qpsk", "lama", 4, 1)),
        ("tiny", (8, 2, 2, "qpsk", "lama-tracked", 2, 2)),
        ("fpga2017", (128, 8, 4, "qpsk", "lama", 3, 1)),
        ("nr40", (128, 8, 4, "64qam", "lama-tracked", 5, 14)),
    ],
)
def test_presets(name, system):
    keys = ("antennas", "users", "clusters", "modulation", "equalizer", "iterations")
    design = Design.load(name)
    assert (*(getattr(design, key) for key in keys), design.vectors_per_channel) == system


def test_antennas_are_split_as_evenly_as_they_can_be():
    assert Design(antennas=50, clusters=3).cluster_sizes == (17, 17, 16)
    assert Design(clusters=[48, 24, 24]).cluster_sizes == (48, 24, 24)


def test_numpy_integers_are_taken_as_sizes():
    design = Design(users=np.int64(8), clusters=np.array([64, 32]), formats={"h": np.int32(9)})
    assert design == Design(users=8, clusters=[64, 32], formats={"h": 9})


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("clusters=97", r"more clusters \(97\) than antennas \(96\)"),
        ("clusters=[48,24]", "hold 72 antennas, but antennas = 96"),
        ("clusters=three", "clusters is 'three'"),
        ("antenas=64", "unknown key 'antenas'. Did you mean 'antennas'"),
        ("users=0", "users is 0"),
        ("users=true", "users is True"),
        ("users=2.5", "users is 2.5"),
        ("antennas=5000", "1 to 4096"),
        ("damping=0", "damping is 0"),
        ("damping=nan", "damping is nan"),
        ("equalizer=lamma", "Did you mean 'lama'"),
        ("word_length=25", "2 to 24"),
        ("formats=12", "it is a table"),
        ("formats.hh=8", "Did you mean 'h'"),
        ("formats.h=Q1.11", "formats.h: 'Q1.11' is not a format"),
        ("formats.h=u12/11", 'h is signed. Write "s12/11"'),
        ("formats.h=s40/11", "2 to 24 bits"),
        ("formats.magnitude=11", "2 to 10 bits"),
        ("formats.reciprocal=u10/8", "fraction bits only"),
        ("hardware.lanes=2", "unknown key in .hardware."),
        ("hardware.normalise_lanes=3", "power of two"),
        ("hardware.antennas_per_beat=5", "divides every cluster"),
        ("users", "not KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(assignment, message):
    with pytest.raises(LamafdError, match=message):
        load_design("default", [assignment])


def test_formats_whose_exact_sums_pass_63_bits_are_refused():
    with pytest.raises(LamafdError, match=r"x \+ a × s \+ v needs \d+ bits"):
        Design(formats={"x": "s24/-8", "a": "s24/30", "s": "s24/23"})


def test_word_length_sets_every_width_but_named_signals_and_table_addresses():
    formats = core_of(Design(word_length=11, formats={"z": "s15/9", "h": 7})).formats
    assert (str(formats["z"]), formats["h"].width) == ("s15/9", 7)
    others = [
        name
        for name in Design().resolved().formats
        if name not in ("z", "h") and not SIGNALS[name].table_address
    ]
    assert {formats[name].width for name in others} == {11}


@pytest.mark.parametrize("word_length", range(2, 25))
def test_every_word_length_resolves_and_stays_resolved(word_length):
    design = Design(antennas=256, users=32, clusters=32, word_length=word_length)
    assert design.resolved().resolved() == design.resolved()
    assert core_of(design.resolved()).formats == core_of(design).formats
    assert core_of(design.resolved()).parallelism == core_of(design).parallelism


@pytest.mark.parametrize("spelling", ["16-QAM", "16QAM", "qam16", "QAM_16"])
def test_spellings_of_a_modulation_are_one_design(spelling):
    assert Design(modulation=spelling) == Design(modulation="16qam")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding, newline):
    text = '# für 64\nantennas = 64\nclusters = 2\n[formats]\nh = "s10/9"\n'
    (tmp_path / "d.toml").write_bytes(text.replace("\n", newline).encode(encoding))
    expected = Design(antennas=64, clusters=2, formats={"h": "s10/9"})
    assert Design.load(tmp_path / "d.toml") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("antenas = 64", "mine.toml: unknown key 'antenas'. Did you mean 'antennas'"),
        ("modulation = qpsk", "mine.toml is not valid TOML.*line 1"),
        ("users = 4\nUsers = 8", "mine.toml sets users twice"),
        ("damping = 0,75", "mine.toml is not valid TOML.*'damping = 0,75'.*damping = 0.75"),
        ("[formats]\nusers = 4", "mine.toml: users is under .formats."),
        ('format_version = "1"', "Write the number"),
        ("format_version = 2", "mine.toml has format_version 2.*Upgrade"),
    ],
)
def test_an_error_in_a_file_names_the_file(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(LamafdError, match=message):
        Design.load(tmp_path / "mine.toml")


def test_letter_case_and_typography_do_not_matter(tmp_path):
    text = "Antennas\u00a0= 64\nVECTORS-PER-CHANNEL = 2\n"
    text += "modulation = \u201c4-QAM\u201d\n[Formats]\nH = 'S10/9'\n"
    (tmp_path / "d.toml").write_text(text, encoding="utf-8")
    expected = Design(antennas=64, vectors_per_channel=2, formats={"h": "s10/9"})
    assert Design.load(tmp_path / "d.toml").resolved() == expected.resolved()
    assert load_design("FPGA2017", ["Users=4"]) == load_design("fpga2017", ["users=4"])


def test_a_misspelt_preset_suggests_the_right_one():
    with pytest.raises(LamafdError, match="Did you mean 'tiny'"):
        Design.load("tinny")


@pytest.mark.parametrize("name", ["fpga2017", "nr40"])
def test_a_presets_explored_formats_hold_only_for_its_own_system(name):
    preset = Design.load(name)
    assert preset.formats == preset.resolved().formats
    assert preset.replace(vectors_per_channel=12, clusters=[32] * 4).formats == preset.formats
    assert load_design(name, ["formats.h=12"]).formats == {**preset.formats, "h": 12}
    assert load_design(name, ["formats.h=12"], explored=False).formats == {"h": 12}
    for key, value in {"users": 12, "antennas": 256, "iterations": 2, "word_length": 9}.items():
        changed = load_design(name, [f"{key}={value}"])
        assert changed == preset.replace(**{key: value})
        assert (changed.formats, changed.hardware) == ({}, preset.hardware)


def test_a_presets_parallelism_gives_way_where_it_does_not_fit():
    assert load_design("nr40", ["clusters=3"]).hardware == {}
    assert load_design("fpga2017", ["users=2"]).hardware == {}
    assert load_design("nr40", ["hardware.antennas_per_beat=2"]).hardware["antennas_per_beat"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[hardware]\nusers = 8", r"users is under \[hardware\]. Move it above"),
        ("gram_rows = 2", r"gram_rows belongs in \[hardware\]"),
        ("tau = 10", r"tau belongs in \[formats\]"),
        ("B = 64", "B is antennas"),
        ("users = 8\nusers = 9", "'users = 9'. It is there twice"),
        ("modulation = qpsk", 'line 1.*modulation = "qpsk"'),
    ],
)
def test_a_slip_of_the_hand_gets_its_own_remedy(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text + "\n")
    with pytest.raises(LamafdError, match=f"mine.toml.*{message}"):
        Design.load(tmp_path / "mine.toml")
