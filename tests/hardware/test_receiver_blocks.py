"""Each part of a cluster's receiver, alone, gives the streams of the model."""

from itertools import product

import pytest

from marks import sweep_except
from receiver_blocks import DESIGNS, PARTS, Bench, busy_slot, varied_slots

OWN_PARTS = [name for name in PARTS if name != "all"]
SMALL = ("one", "small", "odd")
MOST_CYCLES_A_PRB = 675  # 273 PRBs in half a millisecond, at 368.64 MHz


@pytest.mark.parametrize(
    ("kind", "part", "name"),
    sweep_except(
        [*product(["icarus"], OWN_PARTS, SMALL), *product(["verilator", "kernel"], ["all"], SMALL)],
        quick=[],
        in_ci=[("icarus", part, "one") for part in OWN_PARTS],
    ),
)
def test_a_part_gives_the_models_streams_at_full_rate_and_with_stalls(kind, part, name, tmp_path):
    bench, beats = Bench(DESIGNS[name], list(PARTS[part]), tmp_path), varied_slots(DESIGNS[name])
    command = bench.build(kind)
    assert bench.check(command, beats, seed=0) != bench.check(command, beats, seed=1)


def test_a_wrong_bit_is_named_by_its_stream_and_field(tmp_path):
    bench = Bench(DESIGNS["one"], list(PARTS["filtering"]), tmp_path)
    beats = varied_slots(DESIGNS["one"], count=1)
    beats["filtered"][5]["filtered"][1] ^= 1
    with pytest.raises(AssertionError, match=r"filtered, beat 5 .*filtered\[1\] is"):
        bench.check(bench.build("icarus"), beats, seed=0)


@pytest.mark.sweep
@pytest.mark.parametrize("kind", ["verilator", "kernel"])
def test_pusch100_keeps_its_pace_and_measures_the_middle_of_a_wide_allocation(kind, tmp_path):
    bench, beats = (
        Bench(DESIGNS["pusch100"], list(PARTS["all"]), tmp_path),
        busy_slot(DESIGNS["pusch100"]),
    )
    assert beats["measured_part"][0] != beats["whole"][0]
    cycles = bench.check(bench.build(kind), beats, seed=0)["samples"]
    assert cycles[-1] - cycles[0] < MOST_CYCLES_A_PRB * len(beats["gains"])
