"""A slot's schedule as a TOML file. The first test's text is a promise: never change it."""

import pytest

from lamafd import Allocation, LamafdError, Layer
from lamafd._spec.allocation_file import SlotSchedule, read_schedule

ONE = '[[allocation]]\nprbs = 4\ndmrs_symbols = [2]\nlayers = 2\nmodulation = "qpsk"\n'
PLAIN = SlotSchedule([Allocation([Layer(0, "qpsk"), Layer(1, "qpsk")], 4, [2])], 0, 30, 0)


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "slot.toml").write_text(text, encoding=encoding)
        return read_schedule(tmp_path / "slot.toml")

    return run


def test_version_1_keeps_every_key(read):
    text = """
        format_version = 1
        slot = 39
        spacing_khz = 60
        first_crb = 5

        [[allocation]]
        prbs = 4
        dmrs_symbols = [2, 3]
        dmrs_length = 2
        layers = 8
        modulation = "64qam"

        [[allocation]]
        first_prb = 4
        prbs = 1
        symbols = [4, 5, 6]
        dmrs_symbols = [4]
        dmrs_type = 2
        cdm_groups = 3
        scrambling_id = 17
        modulation = "qpsk"
        [[allocation.layers]]
        port = [5, 4]
        n_scid = 1
        [[allocation.layers]]
        port = 0
        modulation = "16qam"
        scrambling_id = 0
        frequency_offset = -120.5
    """
    mixed = [Layer(5, "qpsk", 17, 1), Layer(4, "qpsk", 17, 1), Layer(0, "16qam", 0, 0, -120.5)]
    allocations = [
        Allocation([Layer(port, "64qam") for port in range(8)], 4, [2, 3], dmrs_length=2),
        Allocation(mixed, 1, [4], 4, range(4, 7), dmrs_type=2, cdm_groups=3),
    ]
    assert read(text) == SlotSchedule(allocations, 39, 60, 5)


@pytest.mark.parametrize(
    "text",
    [
        ONE.upper().replace("_", "-").replace('"QPSK"', "\u201cQPSK\u201d"),
        ONE.replace("[[allocation]]", "[allocation]"),
        ONE.replace("[[allocation]]", "[[allocations]]"),
        ONE.replace("layers = 2", "ports = [0, 1]"),
        ONE.replace("layers = 2", "layers = [{Port = 0}, {PORT = 1}]"),
        ONE.replace("layers = 2\n", "") + "[[allocation.layer]]\nport = [0, 1]",
        ONE + "port = [0, 1]",
        ONE + 'TransformPrecoding = 0\nFrequencyHopping = "neither"\nEnablePTRS = false',
        'waveform = "CP-OFDM"\ntransformPrecoder = "disabled"\n' + ONE,
    ],
)
def test_other_spellings_give_the_same_schedule(read, text):
    assert read(text) == read(text, "utf-16") == PLAIN


@pytest.mark.parametrize(
    ("line", "feature"),
    [
        ("transform_precoding = true", "transform_precoding"),
        ('transformPrecoder = "enabled"', "transform_precoding"),
        ('waveform = "DFT-s-OFDM"', "transform_precoding"),
        ("GroupHopping = 1", "transform_precoding"),
        ('FrequencyHopping = "intraSlot"', "frequency_hopping"),
        ("hopping = true", "frequency_hopping"),
        ("SecondHopStartPRB = 20", "frequency_hopping"),
        ("EnablePTRS = true", "ptrs"),
        ("pt-rs = {time_density = 2}", "ptrs"),
        ("phaseTrackingRS = true", "ptrs"),
    ],
)
def test_what_is_not_offered_is_refused_wherever_it_stands(read, line, feature):
    for text in (f"{line}\n{ONE}", ONE + line, ONE.replace("= 2", f"= [{{port = 0, {line}}}]")):
        with pytest.raises(LamafdError, match=rf"slot\.toml.*does not offer {feature}\. \w"):
            read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "slot.toml: there is no allocation"),
        ("allocation = [1]", "there is no allocation"),
        ("antennas = 8", "DESIGN GRID SCHEDULE"),
        ("format_version = 2\n" + ONE, "Upgrade lamafd"),
        ("slot = 20\n" + ONE, "slot.toml: slot, which counts within a frame at 30 kHz, is 20"),
        ("prbs = 4\n" + ONE, "Move it under [[allocation]]"),
        (ONE + "slot = 3", "allocation 0: slot holds for the whole slot. Move it above"),
        (ONE + ONE + "firstPRB = 4", "allocation 1: unknown key 'firstprb'. Did you mean 'first_"),
        (ONE + "PRBs = 4", "sets prbs twice"),
        (ONE + "layer = 1", "singular and in the plural"),
        (ONE + "port = 2", "layers is 2, but port names 1 port"),
        (ONE + "port = [1, 1]", "slot.toml, allocation 0: two layers have port 1"),
        (ONE + "port = [0, 4]", "port 4 does not exist"),
        (ONE + "symbols = [3, 4]", "not all among the allocation's symbols"),
        (ONE.replace("prbs = 4", ""), "prbs is missing. Add it, as in prbs = 24"),
        (ONE.replace("layers = 2", ""), "layers is missing"),
        (ONE.replace('modulation = "qpsk"', ""), "modulation is missing"),
        (ONE.replace("= 2", "= [{}]"), "port is missing"),
        (ONE.replace("= 2", "= [{port = 0, prbs = 2}]"), "above its layers' tables"),
        (ONE.replace("= 2", "= [0, 1]"), "or port = [2, 3]"),
        (ONE.replace("= 2", "= []"), "or port = [2, 3]"),
        (ONE.replace("= 2", "= 10_000_000_000"), "1 to 12"),
        (ONE.replace('"qpsk"', "qpsk"), "in 'modulation = qpsk'. Write lines such as slot = 7"),
    ],
)
def test_an_error_names_the_place_the_cause_and_the_remedy(read, text, words):
    with pytest.raises(LamafdError) as error:
        read(text)
    assert words in str(error.value)
