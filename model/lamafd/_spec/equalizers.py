"""The table of equalizers.

All have one boundary, in every language: G, m and N0 go in, and z and ρ come out for each user.
A chain reads the streams "gram" and "mrc". Its last step writes a record with z, rho and flags.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from lamafd._spec.blocks import Step
from lamafd._spec.core import Core
from lamafd._spec.lama_blocks import lama_chain
from lamafd._spec.parallelism import KNOBS
from lamafd._spec.signals import SIGNALS


@dataclass(frozen=True)
class Equalizer:
    title: str  # as the paper writes it
    algorithm: str  # its function in _reference, in _bittrue and in the engine
    prediction: str  # the state evolution that describes it
    signals: tuple[str, ...]
    knobs: tuple[str, ...]  # its keys of [hardware]
    chain: Callable[[Core], list[Step]] | None  # None if it exists in floating point only
    iterates: bool = False  # it follows `iterations` and `damping`
    tracked: bool = True
    needs_full_rank: bool = False


_LAMA = Equalizer("LAMA", "lama", "lama", tuple(SIGNALS), tuple(KNOBS), lama_chain, iterates=True)
_LMMSE = Equalizer("L-MMSE", "lmmse", "lmmse", tuple(SIGNALS), tuple(KNOBS), None)

EQUALIZERS = {
    "lama-tracked": replace(_LAMA, title="LAMA-tracked"),
    "lama": replace(_LAMA, tracked=False),
    "mrc": replace(_LAMA, title="MRC", prediction="mrc", iterates=False),  # its first z
    "zf": replace(_LMMSE, title="ZF", algorithm="zf", prediction="zf", needs_full_rank=True),
    "lmmse": _LMMSE,
}
