"""The blocks of the equalizers that invert G, and the chains that they form."""

from collections.abc import Callable
from dataclasses import replace

from lamafd._spec.blocks import (
    Block,
    Port,
    Products,
    Step,
    Work,
    complex_operands,
    for_each_user,
    gram_beats,
    per_complex_product,
)
from lamafd._spec.core import Core
from lamafd._spec.formats import Format
from lamafd._spec.inverse_parallelism import elimination_cycles, triangle_cycles
from lamafd._spec.lama_blocks import (
    NORMALISE,
    normalising,
    posterior_multipliers,
    posterior_products,
    sweep_products,
    sweeping,
)
from lamafd._spec.signals import step_fraction_bits


def _entries(core: Core) -> int:
    """Of a triangle, with its diagonal."""
    return triangle_cycles(core.users, 1)


def _balance(core: Core, antennas: int) -> Work:
    return Work(gram_beats(core))


def _factorise(core: Core, antennas: int) -> Work:
    """A ratio takes two products, and a pivot's reciprocal one."""
    users, inverse = core.users, core.inverse
    eliminating = elimination_cycles(users, inverse.factor_lanes)
    return Work(
        max(eliminating, triangle_cycles(users, inverse.spread_lanes)),
        (4 * inverse.factor_lanes + 2) * (users > 1) + 1,
        4 * elimination_cycles(users, 1) + 2 * (_entries(core) - users) + users,
    )


def _spread(core: Core, antennas: int) -> Work:
    lanes = core.inverse.spread_lanes
    products = 3 * _entries(core) + 2 * core.users
    return Work(triangle_cycles(core.users, lanes), 3 * lanes + 2, products)


def solve_lanes_used(core: Core) -> int:
    """Summed over a beat's user lanes. Each needs no more than its longest row has entries."""
    user_lanes = core.parallelism.users_per_beat
    longest = (max(range(user_lane, core.users, user_lanes)) + 1 for user_lane in range(user_lanes))
    return sum(min(core.inverse.solve_lanes, row) for row in longest)


def per_forward_product(core: Core) -> int:
    return per_complex_product(core, core.inverse.solve_lanes, "factor", "scaled")


def per_backward_product(core: Core) -> int:
    return per_complex_product(core, core.parallelism.users_per_beat, "factor", "quotient")


def _triangle(core: Core, per_entry: int) -> Work:
    lanes, vectors = core.inverse.solve_lanes, core.vectors_per_channel
    cycles = vectors * triangle_cycles(core.users, lanes, core.parallelism.users_per_beat)
    return Work(cycles, per_entry * solve_lanes_used(core), per_entry * vectors * _entries(core))


def _backward(core: Core, antennas: int) -> Work:
    return _triangle(core, per_backward_product(core))


def _forward(core: Core, antennas: int) -> Work:
    triangle, rows = _triangle(core, per_forward_product(core)), for_each_user(core, 2)
    multipliers = triangle.multipliers + rows.multipliers
    return Work(triangle.cycles, multipliers, triangle.products + rows.products)


def _normalise(core: Core, antennas: int) -> Work:
    return normalising(core, core.inverse.entry_lanes)


def _refine(core: Core, antennas: int) -> Work:
    return sweeping(core, per_row=posterior_multipliers(core))


def _factorise_products(core: Core) -> Products:
    """A pivot's reciprocal is interpolated between two entries of a table.

    Their difference has at most the bits of the position between them.
    """
    along = Format(False, step_fraction_bits(core.formats), 0)
    updates = [("factor", "pivot_reciprocal"), ("ratio", "factor")] * (core.users > 1)
    return [(along, along), *updates]


def _spread_products(core: Core) -> Products:
    diagonal = [("rough", "rough"), ("energy", "pivot_reciprocal")]
    return [*diagonal, ("spread", "loading"), ("shortfall", "unbias")]


def _forward_products(core: Core) -> Products:
    triangle = complex_operands(core, per_forward_product(core), "factor", "scaled")
    return [*triangle, ("forward", "pivot_reciprocal")]


def _mix_products(core: Core) -> Products:
    step = core.formats["z"] - core.formats["z"]
    return [("excess", "reciprocal"), (step, "share"), ("excess", "share")]


def _for_each_user(
    name: str,
    multipliers: int,
    inputs: dict[str, Port],
    out: Port,
    products: Callable[[Core], Products] = lambda core: (),
) -> Block:
    def work(core: Core, antennas: int) -> Work:
        return for_each_user(core, multipliers)

    return Block(name, work, inputs, {"out": out}, products=products)


_FACTOR = Port("factor_word")

BALANCE = Block(
    "balance",
    _balance,
    {"in": Port("gram_beat")},
    {"out": Port("balanced_word", "skew"), "copy": Port("gram_beat", "skew", shared=True)},
    ("least_n0",),
)
FACTORISE = Block(
    "factorise",
    _factorise,
    {"in": Port("balanced_word")},
    {"out": Port("factor_word", shared=True)},
    products=_factorise_products,
)
SPREAD = Block(
    "spread", _spread, {"in": _FACTOR}, {"out": Port("reliability")}, products=_spread_products
)
HOLD = _for_each_user("hold", 0, {"in": Port("mrc_beat", "held")}, Port("mrc_beat", shared=True))
FORWARD = Block(
    "forward",
    _forward,
    {"factor": _FACTOR, "in": Port("mrc_beat")},
    {"out": Port("divided", "skew")},
    products=_forward_products,
)
BACKWARD = Block(
    "backward",
    _backward,
    {"factor": _FACTOR, "in": Port("divided")},
    {"out": Port("solved")},
    products=lambda core: complex_operands(core, per_backward_product(core), "factor", "quotient"),
)
UNBIAS = _for_each_user(
    "unbias",
    2,
    {"reliability": Port("reliability"), "in": Port("solved")},
    Port("linear"),
    lambda core: [("biased", "unbias")],
)
MATCH = _for_each_user(
    "match",
    2,
    {"scales": Port("scales"), "in": Port("mrc_beat")},
    Port("matched"),
    lambda core: [("mrc", "gain")],
)
REFINE = Block(
    "refine",
    _refine,
    {"matrix": Port("matrix_word"), "matched": Port("matched", "matched"), "in": Port("linear")},
    {"out": Port("refined")},
    products=lambda core: [*sweep_products(core), *posterior_products(core)],
)
MIX = _for_each_user("mix", 4, {"in": Port("refined")}, Port("equalized"), _mix_products)


def lmmse_chain(core: Core) -> list[Step]:
    return [
        Step(BALANCE, ("gram",), ("balanced", "gram_copy")),
        Step(FACTORISE, ("balanced",), ("factor",)),
        Step(SPREAD, ("factor",), ("reliability",)),
        Step(HOLD, ("mrc",), ("held",)),
        Step(FORWARD, ("factor", "held"), ("divided",)),
        Step(BACKWARD, ("factor", "divided"), ("solved",)),
        Step(UNBIAS, ("reliability", "solved"), ("linear",)),
    ]


def lama_lmmse_chain(core: Core) -> list[Step]:
    return [
        *lmmse_chain(core),
        Step(replace(NORMALISE, work=_normalise), ("gram_copy",), ("scales", "matrix")),
        Step(MATCH, ("scales", "held"), ("matched",)),
        Step(REFINE, ("matrix", "matched", "linear"), ("refined",)),
        Step(MIX, ("refined",), ("mixed",)),
    ]
