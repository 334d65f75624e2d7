"""The multipliers and buffers of the equalizers that invert G. No output bit depends on them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from lamafd._errors import LamafdError
from lamafd._spec.parallelism import STAGE_LATENCY, Parallelism, ceil_div, matrix_cycles

STEP_LATENCY = 26  # an upper bound on the cycles from an elimination step's end to the next one


@dataclass(frozen=True)
class InverseParallelism:
    factor_lanes: int
    spread_lanes: int
    solve_lanes: int
    entry_lanes: int  # entries of A that the RTL's `normalise` computes in a cycle
    factor_contexts: int  # channels that are being factorised at once
    factor_banks: int  # finished factors that each triangular product holds
    held_vectors: int  # vectors m that wait for their channel's factor
    solving_vectors: int  # vectors on their way from m to L-MMSE's z
    coupling_banks: int  # matrices A and W that wait for their channel's factor


def triangle_cycles(users: int, lanes: int, rows: int = 1) -> int:
    """To pass a lower triangle, so many rows at a time. A last beat may have lanes to spare."""
    return sum(ceil_div(row + 1, lanes) for row in range(0, users, rows))


def elimination_cycles(users: int, lanes: int) -> int:
    """Each row is updated once for every row above it."""
    return sum(row * ceil_div(row + 1, lanes) for row in range(users))


def resolve_inverse_parallelism(
    users: int, antennas: int, vectors: int, front: Parallelism, chosen: Mapping[str, int]
) -> InverseParallelism:
    """Knobs that `chosen` leaves open get the fewest multipliers that keep up with the ports."""
    user_lanes = front.users_per_beat
    vector_cycles = max(antennas // front.antennas_per_beat, ceil_div(users, user_lanes))
    channel_cycles = max(vector_cycles * vectors, antennas, users)
    solve_cycles = partial(triangle_cycles, rows=user_lanes)

    def fewest(choices: Iterable[int], cycles: Callable[[int, int], int], budget: int) -> int:
        return min(choices, key=lambda lanes: (max(cycles(users, lanes), budget), lanes))

    def multiples(step: int) -> range:
        return range(step, users + step, step)

    wider = [chosen[key] for key in ("factor_lanes", "solve_lanes") if key in chosen]
    powers = [1 << k for k in range(users.bit_length() + 1) if not any(w % (1 << k) for w in wider)]
    spread = chosen.get("spread_lanes", fewest(powers, triangle_cycles, channel_cycles))
    step = max(spread, front.normalise_lanes)
    factor = chosen.get("factor_lanes", fewest(multiples(step), elimination_cycles, channel_cycles))
    step = math.lcm(spread, user_lanes)
    solve = chosen.get("solve_lanes", fewest(multiples(step), solve_cycles, vector_cycles))
    if factor % spread or solve % spread:
        raise LamafdError(
            f"hardware.spread_lanes = {spread} must divide factor_lanes ({factor}) and "
            f"solve_lanes ({solve}). Lower it, or leave it out."
        )
    if factor % front.normalise_lanes:
        raise LamafdError(
            f"hardware.normalise_lanes = {front.normalise_lanes} must divide factor_lanes "
            f"({factor}). Lower it, or leave it out."
        )

    loading = matrix_cycles(users, users, front.normalise_lanes)
    eliminating, unloading = elimination_cycles(users, factor), triangle_cycles(users, spread)
    sweep = solve_cycles(users, solve)
    vector_period = max(vector_cycles, sweep)
    period = max(channel_cycles, loading, eliminating, unloading, vector_period * vectors)

    # A is not needed before the factor, so it may take longer than G takes to arrive.
    entries, budget = front.normalise_lanes, min(channel_cycles, loading + eliminating)
    while entries > 1 and matrix_cycles(users, users, entries // 2) <= budget:
        entries //= 2

    # A channel holds its context from its first write to its last read. Its steps also wait for
    # those of other channels, which about doubles their time.
    factorising = loading + 2 * eliminating + users * STEP_LATENCY + unloading
    contexts = 1 + ceil_div(factorising, period)
    solving = 2 * (sweep + users + STAGE_LATENCY)
    return InverseParallelism(
        factor,
        spread,
        solve,
        entries,
        factor_contexts=contexts,
        factor_banks=1 + ceil_div(unloading + STAGE_LATENCY, period),
        held_vectors=1 + ceil_div(factorising + STAGE_LATENCY, vector_period),
        solving_vectors=2 + ceil_div(solving + 2 * STAGE_LATENCY, vector_period),
        coupling_banks=1 + ceil_div(factorising + solving + 3 * STAGE_LATENCY, period),
    )
