"""Each block's multipliers and buffers. No output bit depends on them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lamafd._errors import LamafdError, unknown

KNOBS = {
    "antennas_per_beat": "samples in one beat of y, which the MRC block takes in one cycle",
    "users_per_beat": "users in one beat of z, which each block after MRC takes in one cycle",
    "gram_rows": "rows of G that are accumulated at once",
    "normalise_lanes": "entries of G taken in a cycle: a power of two, up to gram_rows",
    "lama_lanes": "columns of A that an iteration multiplies in a cycle",
    "factor_lanes": "entries of a row that the factorisation updates in a cycle",
    "spread_lanes": "entries of L⁻¹ that leave the factorisation in a cycle: a power of two",
    "solve_lanes": "entries of L⁻¹ that each triangular product multiplies in a cycle",
    "lut_products": "a product of a × b bits is built of LUTs, not a DSP block, up to this ab",
}
USUAL_LUT_PRODUCTS = 48  # about half of a DSP block's share of the chip
MOST_LUT_PRODUCTS = 64  # any larger, and its sum of terms limits the clock
STAGE_LATENCY = 32  # an upper bound on the pipeline registers of any one block


@dataclass(frozen=True)
class Parallelism:
    antennas_per_beat: int
    users_per_beat: int
    gram_rows: int
    normalise_lanes: int
    lama_lanes: int
    lut_products: int
    link_users: int  # users in a beat of a link, and of the MRC block's output
    channel_banks: int  # channels that the MRC block holds
    matrix_banks: int  # matrices A and W that an iteration holds
    waiting_vectors: int  # PD: vectors m that wait at each end of a link while G passes


def ceil_div(amount: int, step: int) -> int:
    return -(-amount // step)


def matrix_cycles(rows: int, users: int, lanes: int) -> int:
    """To pass a matrix with a column for each user. A row's last beat may have lanes to spare."""
    return rows * ceil_div(users, lanes)


def gram_cycles(antennas: int, users: int, rows: int) -> int:
    """To add each antenna's term to each row of G, so many rows at a time.

    With more than half of the rows, but not all, the sums are cleared in a cycle of their own.
    """
    return ceil_div(antennas * users, min(rows, users)) + (rows < users < 2 * rows)


def resolve_parallelism(
    users: int,
    sizes: Sequence[int],
    iterations: int,
    vectors_per_channel: int,
    pd: bool,
    compact: bool,
    chosen: Mapping[str, int],
) -> Parallelism:
    """Knobs that `chosen` leaves open get the fewest multipliers that keep up with the ports."""
    _check_chosen(chosen, users, sizes)
    rows = max(sizes)
    per_beat = chosen.get("antennas_per_beat", 1)
    user_lanes = chosen.get("users_per_beat", 1)
    user_beats = ceil_div(users, user_lanes)
    vector_cycles = max(rows // per_beat, user_beats)
    channel_cycles = max(vector_cycles * vectors_per_channel, rows, users)
    # In PD, G and m share the link. Beats of m that are twice as wide leave G half of the cycles.
    link_users = 2 * user_lanes if pd and 1 < user_lanes < users else user_lanes

    def fewest_lanes(sweeps: int, budget: int) -> int:
        return ceil_div(users, budget // sweeps)

    lanes = chosen.get("normalise_lanes")
    if lanes is None:
        taken = pd * ceil_div(users, link_users) * vectors_per_channel
        budget = max(channel_cycles - taken, users)
        lanes = _power_of_two(fewest_lanes(users, budget))
        while lanes > chosen.get("gram_rows", lanes) or any(
            chosen.get(key, lanes) % lanes for key in ("lama_lanes", "factor_lanes")
        ):
            lanes //= 2
    # A design file that leaves this open keeps its hardware, so the default stays a power of two.
    gram_rows = chosen.get(
        "gram_rows", max(lanes, _power_of_two(fewest_lanes(rows, channel_cycles)))
    )
    step = math.lcm(lanes, user_lanes)
    lama_lanes = chosen.get(
        "lama_lanes", step * ceil_div(fewest_lanes(user_beats, vector_cycles), step)
    )
    if lanes > gram_rows or lama_lanes % lanes:
        raise LamafdError(
            f"hardware.normalise_lanes = {lanes} must be at most gram_rows ({gram_rows}), and "
            f"divide lama_lanes ({lama_lanes}). Lower it, or leave it out."
        )

    # A bank is held from its first write until the channel's last vector has used it.
    loading = gram_cycles(rows, users, gram_rows)
    normalising = matrix_cycles(users, users, lanes)
    sweep = matrix_cycles(user_beats, users, lama_lanes)
    period = max(channel_cycles, loading, normalising, sweep * vectors_per_channel)
    to_last_iteration = (iterations - 1) * (max(sweep, vector_cycles) + STAGE_LATENCY)
    # The compact link waits for whole frames at both ends, and its root for the whole of G.
    detour = compact * (2 * normalising + 3 * users + STAGE_LATENCY)
    return Parallelism(
        per_beat,
        user_lanes,
        gram_rows,
        lanes,
        lama_lanes,
        chosen.get("lut_products", USUAL_LUT_PRODUCTS),
        link_users,
        channel_banks=1 + ceil_div(loading + normalising + STAGE_LATENCY, period),
        matrix_banks=1 + pd + ceil_div(normalising + to_last_iteration, period),
        waiting_vectors=1 + ceil_div(normalising + detour + STAGE_LATENCY, vector_cycles),
    )


def _power_of_two(at_least: int) -> int:
    return 1 << (at_least - 1).bit_length()


def _check_chosen(chosen: Mapping[str, int], users: int, sizes: Sequence[int]) -> None:
    user_lanes = chosen.get("users_per_beat", 1)
    ranges = {
        "antennas_per_beat": (1, min(sizes)),
        "users_per_beat": (1, users),
        "lut_products": (0, MOST_LUT_PRODUCTS),
    }
    # `users_per_beat` is checked first, since other keys' limits depend on it.
    for name, value in sorted(chosen.items(), key=lambda entry: entry[0] != "users_per_beat"):
        if name not in KNOBS:
            raise unknown("key in [hardware]:", name, KNOBS)
        step = user_lanes if name in ("lama_lanes", "solve_lanes") else 1
        least, most = ranges.get(name, (1, step * _power_of_two(users)))
        if type(value) is not int or not least <= value <= most:
            raise LamafdError(
                f"hardware.{name} is {value!r}. Choose a whole number, {least} to {most}."
            )
        if name in ("normalise_lanes", "spread_lanes") and value != _power_of_two(value):
            raise LamafdError(f"hardware.{name} is {value}. Choose a power of two.")
        if value % step:
            raise LamafdError(
                f"hardware.{name} is {value}. Choose a multiple of users_per_beat ({user_lanes}), "
                "or leave it out."
            )
        if name == "antennas_per_beat" and any(size % value for size in sizes):
            raise LamafdError(
                f"hardware.{name} is {value}. Choose a number that divides every cluster's "
                f"antennas, {list(sizes)}."
            )
