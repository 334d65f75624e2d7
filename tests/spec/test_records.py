"""The declarations of the records, and what follows from them."""

import pytest

from designs import SMALL
from lamafd import Design
from lamafd._bittrue.tables import damping
from lamafd._spec.frames import h_frame, link_frame, y_frame, z_frame
from lamafd._spec.front_blocks import GRAM, MRC
from lamafd._spec.link_blocks import FUSION, WEIGH
from lamafd._spec.record_table import RECORDS, records_of


def test_a_records_bits_are_those_of_its_fields():
    design = Design(antennas=8, users=3, clusters=2, formats={"h": "s9/6", "n0": "u11/9"})
    header = 11 + 3 * 2 + 8
    assert RECORDS["flags"].bits(design) == 8 + 1 + 1 + (2 + 8) + 1 + 1
    assert RECORDS["row"].bits(design) == 3 * 2 * 9 + header + 1


def test_a_design_has_only_the_records_of_its_own_blocks():
    def names(equalizer):
        return {record.name for record in records_of(Design(equalizer=equalizer))}

    assert names("lama") - names("mrc") == {"belief"}
    assert names("mrc") - names("lmmse") == {"scales", "matrix_word", "estimate", "history"}
    for block in (GRAM, MRC, WEIGH, FUSION):
        ports = [*block.inputs.values(), *block.outputs.values()]
        assert {port.record for port in ports} <= names("lmmse")


@pytest.mark.parametrize("iterations", [1, 2])
@pytest.mark.parametrize("factor", [0.001, 0.5, 255.49 / 256, 255.5 / 256, 1])
def test_history_travels_exactly_where_the_model_damps(factor, iterations):
    design = Design(damping=factor, iterations=iterations)
    assert RECORDS["estimate"].field("history").needed(design) == (damping(design) is not None)


@pytest.mark.parametrize("frame_of", [h_frame, y_frame, link_frame, z_frame])
@pytest.mark.parametrize("design", SMALL.values(), ids=SMALL)
def test_a_ports_members_cover_its_columns(design, frame_of):
    def places(port, lsb, width):
        return [(port, bit) for bit in range(lsb, lsb + width)]

    frame = frame_of(design)
    columns = [place for f in frame.fields for place in places(f.port, f.lsb, f.format.width)]
    members = [place for m in frame.members for place in places(m.port, m.lsb, m.width)]
    assert columns == members + [("TLAST", 0)] * (frame_of is h_frame)
