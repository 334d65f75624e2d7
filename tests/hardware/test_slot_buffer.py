"""The slot buffer, as RTL and as kernel, on faulty grids and schedules, and at full rate."""

from itertools import product

import numpy as np
import pytest

from lamafd import Allocation, Layer
from lamafd._channels.schedules import random_schedule
from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.design import core_of
from lamafd._spec.grants import grants
from lamafd._spec.receiver.numbers import antenna_beats
from lamafd._spec.receiver.slot import GRANT, PAGE_TABLES, STEPS
from lamafd._spec.tags import MOST_ALLOCATIONS
from marks import sweep_except
from receiver_blocks import DESIGNS, Bench, packed
from slot_rules import SEQUENCES, Outputs, stand_in

# The last has several banks of memory, and allocations that the first pass reads only a part of.
_DESIGNS = {
    "small": DESIGNS["small"],
    "odd": DESIGNS["odd"],
    "exact": DESIGNS["one"].replace(formats={"sample": 16}),
    "wide": DESIGNS["one"].replace(
        antennas=32, users=8, prbs=36, hardware={"antennas_per_beat": 8}
    ),
}
_CASES = [
    "icarus-small",
    "kernel-small",
    "verilator-odd",
    "kernel-odd",
    "icarus-exact",
    "kernel-exact",
]


class Traffic:
    """Slot after slot. A fault is a function that changes the slot's symbols, or its grants."""

    def __init__(self, design):
        self.design, self.rng = design, np.random.default_rng(0)
        self.grid, self.schedule, self.slots = [], [], 0

    def add(self, prbs=1, allocations=None, in_grid=None, in_schedule=None):
        if allocations is None:
            allocations = random_schedule(self.design, self.rng, prbs)
        symbols = [self._symbol(symbol, prbs) for symbol in range(SYMBOLS)]
        schedule = grants(self.design, allocations, self.slots, prbs)
        self.grid += [beat for beats in (in_grid or list)(symbols) for beat in beats]
        self.schedule += (in_schedule or list)(schedule)
        self.slots += 1

    def _symbol(self, symbol, prbs):
        core = core_of(self.design)
        count = PRB * prbs * antenna_beats(core, self.design.antennas)
        words = self.rng.integers(-(2**15), 2**15, (count, 2 * core.parallelism.antennas_per_beat))
        label = {"symbol": symbol, "slot_sequence": self.slots % SEQUENCES}
        return [
            label | {"words": own, "last": n == count - 1}
            for n, own in enumerate((words >> self.rng.integers(16)).tolist())
        ]

    def streams(self):
        beats = Outputs(self.design, self.grid, self.schedule).beats
        beats.update(grid=self.grid, schedule=self.schedule)
        return beats


def _ended(beats):
    return [beat | {"last": n == len(beats) - 1} for n, beat in enumerate(beats)]


def _relabelled(name, change):
    return lambda beats: [beat | {name: change(beat[name]) % SEQUENCES} for beat in beats]


def _in_symbol(symbol, fault):
    return lambda symbols: [*symbols[:symbol], fault(symbols[symbol]), *symbols[symbol + 1 :]]


_SYMBOL_FAULTS = {
    "short": lambda beats: _ended(beats[:-5]),
    "half": lambda beats: _ended(beats[: len(beats) // 2]),
    "long": lambda beats: _ended(beats + beats[:3]),
    "double": lambda beats: _ended(2 * beats),
    "missing": lambda beats: [],
    "without TLAST": lambda beats: [beat | {"last": False} for beat in beats],
    "another symbol": _relabelled("symbol", lambda symbol: 0 if symbol else 5),
    "the next slot's": _relabelled("slot_sequence", lambda sequence: sequence + 1),
}
_GRID_FAULTS = [
    *(_in_symbol(*case) for case in product((0, 6, SYMBOLS - 1), _SYMBOL_FAULTS.values())),
    lambda symbols: [],
    lambda symbols: map(_SYMBOL_FAULTS["half"], symbols),
]
_BRIEF = Allocation([Layer(0, "qpsk")], 1, [5], symbols=[5, 6])


@pytest.fixture(scope="module", params=sweep_except(_CASES, in_ci=_CASES[:2]))
def built(request, tmp_path_factory):
    kind, name = request.param.split("-")
    bench = Bench(_DESIGNS[name], STEPS, tmp_path_factory.mktemp(kind))
    return bench, bench.build(kind)


def _flags(beats):
    """Of each slot that is given: whether each of its allocations has bad_frame."""
    slots = [[]]
    for each in beats["allocations"]:
        slots[-1].append(bool(each["bad_frame"]))
        if each["grant"]["last"]:
            slots.append([])
    return slots[:-1]


def test_a_faulty_grid_flags_its_own_slot_and_keeps_the_beats(built):
    bench, command = built
    faulty, clean = Traffic(bench.design), Traffic(bench.design)
    for fault, traffic in product(_GRID_FAULTS, (faulty, clean)):
        traffic.add(2, [_BRIEF], in_grid=fault if traffic is faulty else None)
        traffic.add()
    # If a fault had lost a page, the buffer would by now lack room for this one.
    for traffic in (faulty, clean):
        traffic.add(bench.design.prbs)

    beats, usual = faulty.streams(), clean.streams()
    spoilt = [True, False] * len(_GRID_FAULTS) + [False]
    assert [{*flags} for flags in _flags(beats)] == [{flag} for flag in spoilt]
    assert all(len(beats[name]) == len(usual[name]) for name in bench.outputs)
    bench.check(command, beats, seed=0)


def test_a_faulty_schedule_leaves_the_next_slot_whole(built):
    bench, command = built
    traffic = Traffic(bench.design)
    pages = product(range(2), range(SYMBOLS))
    many = [Allocation(_BRIEF.layers, 1, [s], prb, [s], cdm_groups=1) for prb, s in pages]
    twice = [False] * len(many) + [True] * (MOST_ALLOCATIONS - len(many))
    at_most = [False] + [True] * 4 + [False] * (len(many) - 2)
    earlier = _relabelled("slot_sequence", lambda sequence: sequence - 3)
    cases = [
        (many[:2], lambda own: [], [[True]]),
        (many[:2], lambda own: [own[0]], [[True]]),
        (many[:2], lambda own: [own[0], *own], [[False, True, False]]),
        (many[:2], lambda own: [own[0] | {"layers": 0}, own[1]], [[True, False]]),
        (many[:2], lambda own: [own[0], *earlier(own[1:])], [[False, True]]),
        (many[:2], earlier, [[True, True], [True]]),
        (many[:2], lambda own: [own[0] | {"grid_prbs": 1}, own[1]], [[True, False]]),
        ([], None, [[False]]),
        (many, lambda own: _ended(2 * own), [twice]),
        (many, lambda own: _ended(4 * own[:1] + own), [[*at_most, False]]),
        (many, lambda own: _ended(4 * own[:1] + own + own[:1]), [[*at_most, True]]),
    ]
    due = []
    for allocations, fault, flags in cases:
        traffic.add(2, allocations, in_schedule=fault)
        traffic.add(1, [_BRIEF])
        due += [*flags, [False]]

    beats = traffic.streams()
    assert _flags(beats) == due
    bench.check(command, beats, seed=1)


def _near_limits(design, rng, grant):
    """With one field changed, to a value that is often just within a rule or just beyond it."""
    layer, symbol = int(rng.integers(grant["layers"])), int(rng.integers(SYMBOLS))
    edges = {"slot": [79, 80], "first_crb": [2473, 2474], "prbs": [0, 511], "first_prb": [511]}
    edges |= {"grid_prbs": [0, design.prbs + 1], "layers": [grant["layers"] + 1, design.users + 1]}
    edges |= {"last_symbol": [14, symbol], "first_symbol": [symbol], "cdm_groups": range(4)}
    edges |= {"type_2": [0, 1], "double_symbols": [0, 1], "ports": range(16)}
    edges |= {"modulations": range(4)}
    edges["dmrs_symbols"] = [0, 0x155, 0x3FF, 3 << 12, grant["dmrs_symbols"] ^ 1 << symbol]
    for name, values in edges.items():
        for value in values if name != "ports" else rng.choice(values, 6).tolist():
            raw = value % (1 << GRANT.field(name).format(design).width)
            if isinstance(own := grant[name], list):
                raw = [*own[:layer], raw, *own[layer + 1 :]]
            yield grant | {name: raw}
    all_pilots = {"first_symbol": 2, "last_symbol": 3, "dmrs_symbols": 12}
    yield from (grant | all_pilots | {"cdm_groups": groups} for groups in (2, 3))


def test_a_grant_loses_its_layers_if_the_package_would_refuse_it(built):
    bench, command = built
    design, traffic = bench.design, Traffic(bench.design)
    layers = [Layer(port, "qpsk") for port in (0, 7, 2)][: design.users]
    usual = [
        Allocation(layers, 1, [1, 2], symbols=range(1, 4), dmrs_type=2, dmrs_length=2),
        Allocation(layers[::2], 1, [13], symbols=range(12, 14)),
        Allocation(layers[:1], 1, [0, 3, 6, 9], cdm_groups=1),
    ]
    changed = [
        grant
        for allocation in usual
        for grant in _near_limits(design, traffic.rng, grants(design, [allocation], 0, 1)[0])
    ]
    # Most come without a slot, which saves time.
    for n, grant in enumerate(changed, start=1):
        own = grant | {"slot_sequence": traffic.slots % SEQUENCES}
        traffic.add(1, [], None if n % 6 == 0 else lambda _: [], lambda _, own=own: [own])
    traffic.add()

    beats = traffic.streams()
    assert 0.25 < len(beats["whole"]) / len(changed) < 0.75
    bench.check(command, beats, seed=0)


def test_the_grid_flows_on_without_any_schedule(built):
    bench, command = built
    traffic, given_up = Traffic(bench.design), 2
    for _ in range(PAGE_TABLES + given_up):
        traffic.add(in_schedule=lambda own: [])
    beats = traffic.streams()
    beats["allocations"] = [stand_in(bench.design, n) for n in range(given_up)]
    bench.check(command, beats, seed=0)


@pytest.mark.parametrize("lost", [5, 100])
def test_input_that_starts_in_mid_slot_is_flagged(built, lost):
    bench, command = built
    traffic = Traffic(bench.design)
    for _ in range(2):
        traffic.add(1, [_BRIEF])
    del traffic.grid[:lost]
    assert _flags(traffic.streams()) == [[True], [False]]
    bench.check(command, traffic.streams(), seed=0)


class _ResetOnce(Bench):
    """Resets the slot buffer again for one cycle, while its sources and sinks go on."""

    def write_rtl(self):
        folder = super().write_rtl()
        head, tail = (folder / "lamafd_bench.sv").read_text().split("u_slot_buffer", 1)
        again = ".rst_i(rst_i || u_bench_data_sink.cycle == 1500)"
        assert ".rst_i(rst_i)" in tail
        text = f"{head}u_slot_buffer{tail.replace('.rst_i(rst_i)', again, 1)}"
        (folder / "lamafd_bench.sv").write_text(text)
        return folder


@pytest.mark.slow
def test_a_reset_in_mid_slot_costs_only_the_slots_and_schedules_that_were_stored(tmp_path):
    bench = _ResetOnce(_DESIGNS["small"], STEPS, tmp_path)
    traffic, whole = Traffic(bench.design), Allocation(_BRIEF.layers, 1, [2])
    for _ in range(SEQUENCES - 1):
        traffic.add(1, [whole])
    beats = traffic.streams()
    found = bench.run(bench.build("icarus"), beats, 0, {n: len(beats[n]) for n in bench.outputs})
    for name, (words, cycles) in found.items():
        expected = packed(bench.design, bench.outputs[name], beats[name])
        later = [word for word, cycle in zip(words, cycles, strict=True) if cycle > 1500]
        stand_ins = [stand_in(bench.design, n) for n in range(SEQUENCES)] * (name == "allocations")
        later = [w for w in later if w not in packed(bench.design, "allocation", stand_ins)]
        assert len(expected) // 5 <= len(later) < len(expected)
        assert later == expected[-len(later) :]


@pytest.mark.parametrize("kind", sweep_except(["kernel", "verilator"]))
def test_slot_after_slot_comes_in_at_a_beat_a_cycle(kind, tmp_path):
    bench = Bench(design := _DESIGNS["wide"], STEPS, tmp_path)
    traffic, layers = Traffic(design), [Layer(port, "qpsk") for port in range(6)]
    # No page of an allocation is freed before its first pass ends, so that must be short here.
    for symbols in map(range, (SYMBOLS, 4, SYMBOLS)):
        allocation = Allocation(layers, 35, [2], 1, symbols, dmrs_type=2, cdm_groups=3)
        traffic.add(design.prbs, [allocation])
    beats = traffic.streams()
    assert len(beats["measured_pilots"]) < len(beats["all_pilots"])
    cycles = bench.check(bench.build(kind), beats, seed=0)["allocations"]
    assert np.diff(cycles).tolist() == pytest.approx([len(traffic.grid) // 3] * 2, abs=2)
