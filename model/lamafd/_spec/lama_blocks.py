"""LAMA's blocks, and the chain that they form."""

from lamafd._spec.blocks import (
    Block,
    Port,
    Products,
    Step,
    Work,
    complex_operands,
    for_each_user,
    per_complex_product,
)
from lamafd._spec.core import Core
from lamafd._spec.parallelism import ceil_div, matrix_cycles


def normalising(core: Core, lanes: int) -> Work:
    per_entry, per_row = 2 * core.gain_varies + 2 * core.tracked, int(core.gain_varies)
    products = core.users * (per_entry * core.users + per_row)
    return Work(matrix_cycles(core.users, core.users, lanes), per_entry * lanes + per_row, products)


def _normalise(core: Core, antennas: int) -> Work:
    return normalising(core, core.parallelism.normalise_lanes)


def _start(core: Core, antennas: int) -> Work:
    return for_each_user(core, 2 * core.gain_varies)


def _denoise(core: Core, antennas: int) -> Work:
    return for_each_user(core, posterior_multipliers(core))


def posterior_multipliers(core: Core) -> int:
    """With a grid, z is turned back before the posterior, and s is turned forward after it."""
    return 8 * core.grid


def posterior_products(core: Core) -> Products:
    return [("z", "phasor"), ("s", "phasor")] * core.grid


def per_sweep_product(core: Core) -> int:
    return per_complex_product(core, core.parallelism.lama_lanes, "a", "s")


def sweeping(core: Core, per_row: int) -> Work:
    lanes, per_entry = core.parallelism.lama_lanes, per_sweep_product(core) + core.gain_varies
    multipliers, products = (per_entry * n + per_row for n in (min(lanes, core.users), core.users))
    return for_each_user(core, multipliers, ceil_div(core.users, lanes), products)


def _cancel(core: Core, antennas: int) -> Work:
    return sweeping(core, per_row=3)


def _normalise_products(core: Core) -> Products:
    return [("gram", "gain"), ("n0", "gain"), *[("a", "a")] * core.tracked]


def sweep_products(core: Core) -> Products:
    means = complex_operands(core, per_sweep_product(core), "a", "s")
    return [*means, *[("w", "var")] * core.gain_varies]


def _cancel_products(core: Core) -> Products:
    onsager: Products = [("interference", "rho"), (core.formats["z"] - core.formats["s"], "b")]
    return [*sweep_products(core), *onsager]


NORMALISE = Block(
    "normalise",
    _normalise,
    {"in": Port("gram_beat")},
    {"scales": Port("scales", "skew"), "matrix": Port("matrix_word", "skew", shared=True)},
    ("nominal_gain", "nominal_w"),
    _normalise_products,
)
START = Block(
    "start",
    _start,
    {"scales": Port("scales"), "in": Port("mrc_beat")},
    {"out": Port("estimate")},
    products=lambda core: [("mrc", "gain")],
)
DENOISE = Block(
    "denoise",
    _denoise,
    {"in": Port("estimate")},
    {"out": Port("belief")},
    products=posterior_products,
)
CANCEL = Block(
    "cancel",
    _cancel,
    {"matrix": Port("matrix_word"), "in": Port("belief")},
    {"out": Port("estimate")},
    ("nominal_w",),
    _cancel_products,
)


def lama_chain(core: Core) -> list[Step]:
    steps = [
        Step(NORMALISE, ("gram",), ("scales", "matrix")),
        Step(START, ("scales", "mrc"), ("estimate1",)),
    ]
    for t in range(1, core.stages):
        steps += [
            Step(DENOISE, (f"estimate{t}",), (f"belief{t}",), f"iteration{t}"),
            Step(CANCEL, ("matrix", f"belief{t}"), (f"estimate{t + 1}",), f"iteration{t + 1}"),
        ]
    return steps
