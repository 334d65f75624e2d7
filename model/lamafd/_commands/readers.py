"""lamafd.read_vectors and lamafd.read_channels"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._caller import caller
from lamafd._channels.file_array import MOST_VALUES
from lamafd._channels.files import load_channels, load_matrices
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.options import DEFAULT_SEED
from lamafd._errors import LamafdError, counted
from lamafd._spec.allocation import PRB, Allocation
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import measurements_frame
from lamafd._vectors.beats import channel_inputs, estimates, output_field, vector_inputs
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import column_of
from lamafd._vectors.manifest import MEASUREMENTS
from lamafd._vectors.reading import read_golden
from lamafd._vectors.slot_beats import codeword_places
from lamafd._vectors.slot_golden import SlotGolden


@dataclass(frozen=True, eq=False, repr=False)
class GoldenVectors:
    """Each value is the hardware's integer times its LSB. Every array has N vectors first."""

    design: Design
    H: Complexes  # (N, B, U), so a channel is repeated for each of its vectors
    y: Complexes  # (N, B)
    n0: Reals  # (N,), of the first active cluster
    modulations: NDArray[np.str_]  # (N, U)
    active_clusters: tuple[int, ...]
    z: Complexes  # (N, U)
    variance: Reals  # (N, U)
    llr: Reals  # (N, U, bits)
    saturated: Bools  # (N, U)
    sent: Complexes  # (N, U), the QAM symbols that z estimates

    def __repr__(self) -> str:
        count, antennas, users = self.H.shape
        return f"{counted(count, 'golden vector')} of {antennas} antennas and {users} users"


@dataclass(frozen=True, eq=False, repr=False)
class GoldenSlot:
    """`receive(design, grid, allocations, slot, spacing_khz, first_crb)` gives its outputs again.

    The last five hold an array for each allocation, with N data elements in the codeword's order.
    """

    grid: Complexes  # (B, 14, subcarriers), as 16-bit words
    allocations: list[Allocation]
    slot: int
    spacing_khz: int  # the ports do not tell it: this one suits `slot`, and the layers' offsets
    first_crb: int
    measurements: dict[str, Reals]  # each field of that port, with a value for each beat
    z: list[Complexes]  # (N, L)
    variance: list[Reals]  # (N, L)
    llr: list[Reals]  # (N, L, bits), for the allocation's largest modulation
    saturated: list[Bools]  # (N, L)
    sent: list[Complexes]  # (N, L), the QAM symbols that z estimates

    def __repr__(self) -> str:
        prbs = counted(self.grid.shape[-1] // PRB, "PRB")
        return f"a golden slot of {prbs}, with {counted(len(self.allocations), 'allocation')}"


@dataclass(frozen=True, eq=False, repr=False)
class GoldenSlots:
    """The golden vectors of a design that takes a grid."""

    design: Design
    active_clusters: tuple[int, ...]
    slots: list[GoldenSlot]

    def __repr__(self) -> str:
        return f"{counted(len(self.slots), 'golden slot')} of {self.design.antennas} antennas"


@checked
def read_vectors(folder: PathLike) -> GoldenVectors | GoldenSlots:
    """The golden vectors in a folder, as arrays. `equalize` takes their inputs as they are.

    For a design that takes a grid they are slots, whose inputs `receive` takes.
    """
    golden = read_golden(Path(folder))
    design, manifest = golden.design, golden.manifest
    for name in manifest.outputs.values():
        if (beats := len(golden.tables[name])) != manifest.lines(name):
            raise LamafdError(
                f"{Path(folder, name)}.hex has {beats} beats, but its manifest needs "
                f"{manifest.lines(name)}. Restore it, or generate the vectors again."
            )
    if isinstance(golden, SlotGolden):
        slots = [_golden_slot(golden.chosen([number])) for number in range(manifest.channels)]
        return GoldenSlots(design, manifest.schedule.active_clusters, slots)
    h, n0, _ = channel_inputs(design, golden.tables)
    channel, active = golden.channel_of_vector, manifest.schedule.active_clusters
    return GoldenVectors(
        design,
        h.value[channel],
        vector_inputs(design, golden.tables)[0].value,
        n0.value[channel, active[0]],
        np.array(list(BITS_PER_SYMBOL))[golden.modulation],
        active,
        *_results(golden),
    )


def _results(golden: Golden) -> tuple[Complexes, Reals, Reals, Bools, Complexes]:
    """z, variance, llr, saturated and sent, for each vector and user."""
    design, outputs = golden.design, golden.expected
    bits = range(core_of(design).constellation.bits)
    return (
        estimates(design, outputs),
        output_field(design, outputs, "variance"),
        np.stack([output_field(design, outputs, f"llr{bit}") for bit in bits], axis=-1),
        output_field(design, outputs, "saturated") != 0,
        golden.symbols,
    )


def _golden_slot(alone: SlotGolden) -> GoldenSlot:
    (slot,), frame = alone.slots(), measurements_frame(alone.design)
    by_vector, first = _results(alone) if slot.allocations else (), 0
    z, variance, llr, saturated, sent = lists = [list[Any]() for _ in range(5)]
    for allocation in slot.allocations:
        vectors = first + np.argsort(codeword_places(allocation))
        first += len(vectors)
        for own, values in zip(lists, by_vector, strict=True):
            own.append(values[vectors, : len(allocation.layers)])
        llr[-1] = llr[-1][
            ..., : max(BITS_PER_SYMBOL[each.modulation] for each in allocation.layers)
        ]
    measured = {n: column_of(frame, alone.tables[MEASUREMENTS], n).value for n in frame.columns}
    inputs = (slot.words, list(slot.allocations), slot.slot, slot.spacing_khz, slot.first_crb)
    return GoldenSlot(*inputs, measured, z, variance, llr, saturated, sent)


@checked
def read_channels(
    path: PathLike,
    design: Design | None,
    axes: str | None = None,
    *,
    no_power_control: bool = False,
) -> Complexes:
    """The channels that the option `channel` reads from FILE or FILE:VARIABLE, as (N, B, U).

    Each user's column is scaled to unit norm, or with `no_power_control` each matrix as a whole.
    Where a matrix has K > U positions, K // U channels are drawn from it.

    With None for the design, it returns the values as they are stored, as (N, antennas,
    positions). Unless `axes` says otherwise, the last two axes are then taken for those.
    """
    if design is None:
        return load_matrices(str(path), axes)
    antennas, users, listener = design.antennas, design.users, caller().listener
    source = load_channels(str(path), antennas, users, axes, not no_power_control, listener)
    stored, _, positions = source.matrices.shape
    count = (stored if source.usable is None else len(source.usable)) * (positions // users)
    if count * antennas * users > MOST_VALUES:
        raise LamafdError(
            f"{path} holds over {MOST_VALUES:,} values. Give its path as `channel`, which reads "
            "it in pieces, or save a part of it."
        )
    return source.draw(np.random.default_rng(DEFAULT_SEED), 0, count)
