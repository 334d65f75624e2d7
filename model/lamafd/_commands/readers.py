"""lamafd.read_vectors and lamafd.read_channels"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._caller import caller
from lamafd._channels.file_array import MOST_VALUES
from lamafd._channels.files import load_channels, load_matrices
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.options import DEFAULT_SEED
from lamafd._errors import LamafdError, counted
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, core_of
from lamafd._vectors.beats import channel_inputs, estimates, output_field, vector_inputs
from lamafd._vectors.golden import read_golden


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


@checked
def read_vectors(folder: PathLike) -> GoldenVectors:
    """The golden vectors in a folder, as arrays. `equalize` takes their inputs as they are."""
    golden = read_golden(Path(folder))
    design, manifest, outputs = golden.design, golden.manifest, golden.expected
    if len(outputs) != manifest.lines("expected"):
        raise LamafdError(
            f"{Path(folder, 'expected.hex')} has {len(outputs)} beats, but its manifest needs "
            f"{manifest.lines('expected')}. Restore it, or generate the vectors again."
        )
    h, n0, _ = channel_inputs(design, golden.tables)
    channel, active = golden.channel_of_vector, manifest.schedule.active_clusters
    bits = range(core_of(design).constellation.bits)
    return GoldenVectors(
        design,
        h.value[channel],
        vector_inputs(design, golden.tables)[0].value,
        n0.value[channel, active[0]],
        np.array(list(BITS_PER_SYMBOL))[golden.modulation],
        active,
        estimates(design, outputs),
        output_field(design, outputs, "variance"),
        np.stack([output_field(design, outputs, f"llr{bit}") for bit in bits], axis=-1),
        output_field(design, outputs, "saturated") != 0,
        golden.symbols,
    )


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
