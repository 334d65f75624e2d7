"""A simulated slot through the receiver, or through its equalizer alone, told the true channel."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Reals, Singles
from lamafd._channels.slots import Sent, Slot, subcarriers_of
from lamafd._equalize import Equalized, run_model
from lamafd._receive import Received, receive_slot
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.cluster import Pilots
from lamafd._receiver.top import estimate_allocation, known_pilots
from lamafd._spec.allocation import SYMBOLS
from lamafd._spec.constellation import by_modulation
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import data_elements
from lamafd._spec.formats import Format
from lamafd._spec.schedule import active_numbers
from lamafd._spec.signals import RECEIVER_SIGNALS
from lamafd._spec.uplink import Uplink
from lamafd._studies.rate import missing_bits

_VALUES = 2**18  # of H, at a time
_KEPT = 2  # sets of formats: a search's best, and the one that it tries
# The offsets reach the equalizer as an m, so the estimator's result depends on its formats too.
_READ = (*RECEIVER_SIGNALS, "h", "y", "mrc", "link_mrc", "link_exponent")

_Front = tuple[Uplink, Bools, Counter[str]]  # with the data's places, and what clipped


def received(
    design: Design, slot: Slot, arithmetic: str, level_db: float = 0.0, trace: bool = False
) -> list[Received]:
    """The bit-true model gets the grid as 16-bit words, and floating point gets it unrounded."""
    return receive_slot(
        design,
        slot.words(level_db) if arithmetic == "fixed" else slot.grid,
        _pilots(slot),
        slot.spacing_khz,
        arithmetic,
        active_numbers(design, None),
        trace,
    )


class RepeatedSlot:
    """One slot through many formats, bit-true. The estimator takes most of the time, so it runs
    again only when its own formats have changed."""

    def __init__(self, slot: Slot) -> None:
        self.slot = slot.without_channels()
        self._fronts: dict[float, dict[tuple[Format, ...], list[_Front]]] = {}

    @property
    def size(self) -> int:
        """In bytes, with what it keeps at two levels."""
        users = max(len(each.layers) for each in self.slot.allocations)
        return self.slot.grid.nbytes * (1 + 2 * _KEPT * (2 + users // SYMBOLS))

    def received(self, design: Design, level_db: float) -> list[Equalized]:
        formats = {name: fmt for name, fmt in core_of(design).formats.items() if name in _READ}
        kept, key = self._fronts.get(level_db, {}), tuple(formats.values())
        fronts = kept.get(key) or list(self._estimated(design, formats, level_db))
        others = [pair for pair in kept.items() if pair[0] != key]
        self._fronts[level_db] = dict([(key, fronts), *others][:_KEPT])
        results = []
        for sent, (uplink, data, counts) in zip(self.slot.sent, fronts, strict=True):
            out, (symbols, subcarriers) = run_model(design, uplink, "fixed"), np.nonzero(data)
            own = (subcarriers, symbols, slice(len(sent.modulation)))
            llr, clipped = (
                out.llr[own][..., : sent.bits.shape[-1]],
                counts + Counter(out.saturations),
            )
            results.append(
                Equalized(out.z[own], out.variance[own], llr, out.saturated[own], clipped)
            )
        return results

    def _estimated(
        self, design: Design, formats: dict[str, Format], level_db: float
    ) -> Iterator[_Front]:
        slot, active = self.slot, active_numbers(design, None)
        words = slot.words(level_db)
        for pilots in _pilots(slot):
            arithmetic, own = BitTrue(formats), subcarriers_of(pilots.allocation)
            front = estimate_allocation(
                design,
                arithmetic,
                pilots,
                words[..., own.start : own.stop],
                slot.spacing_khz,
                active,
            )
            yield front.uplink, front.data, arithmetic.saturations


def _pilots(slot: Slot) -> list[Pilots]:
    timing = slot.number, slot.spacing_khz, slot.first_crb
    return [known_pilots(each, *timing) for each in slot.allocations]


def with_known_channel(design: Design, slot: Slot) -> list[Equalized]:
    """In floating point, told N0 and the H of each resource element."""
    return [_equalized(design, slot, each) for each in slot.sent]


def _equalized(design: Design, slot: Slot, sent: Sent) -> Equalized:
    symbols, subcarriers = np.nonzero(data_elements(sent.allocation))
    y = slot.grid[:, symbols, subcarriers_of(sent.allocation).start + subcarriers].T
    layers, step = len(sent.modulation), max(_VALUES // (design.antennas * design.users), 1)
    codes, parts = np.pad(sent.modulation, (0, design.users - layers)), []
    for first in range(0, len(y), step):
        own = slice(first, first + step)
        h = np.zeros((*y[own].shape, design.users), complex)
        h[..., :layers] = sent.channel[symbols[own], subcarriers[own]]
        uplink = Uplink(h, y[own], np.array(slot.n0), codes, active_numbers(design, None))
        parts.append(run_model(design, uplink, "float"))
    z, variance, llr, saturated = (
        np.concatenate([getattr(part, name)[:, :layers] for part in parts])
        for name in ("z", "variance", "llr", "saturated")
    )
    return Equalized(z, variance, llr[..., : sent.bits.shape[-1]], saturated)


@dataclass(frozen=True)
class Outcome:
    """Of a slot's QAM symbols, from all allocations in a row."""

    error: Complexes
    variance: Reals
    wrong_bits: NDArray[np.intp]
    bits: int  # in all
    missing_bits: float
    flagged: Bools  # for each data element, whether one of its layers is
    saturations: Counter[str]

    @classmethod
    def of(cls, slot: Slot, outputs: Sequence[Equalized]) -> Self:
        pairs, counts = list(zip(slot.sent, outputs, strict=True)), Counter[str]()
        for out in outputs:
            counts.update(out.saturations)
        signs = _joined(_signs(sent) for sent in slot.sent)
        return cls(
            _joined(out.z - sent.symbols for sent, out in pairs),
            _joined(out.variance for out in outputs),
            _joined(_wrong_bits(sent, out.z) for sent, out in pairs),
            int(np.count_nonzero(signs)),
            float(missing_bits(signs[None], _joined(out.llr for out in outputs)[None])[0]),
            _joined(np.asarray(out.saturated.any(axis=-1)) for out in outputs),
            +counts,
        )

    @property
    def squared_error(self) -> float:
        return float(np.vdot(self.error, self.error).real)


def _joined(arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([each.ravel() for each in arrays])


def _signs(sent: Sent) -> Singles:
    present = np.arange(sent.bits.shape[-1]) // 2 <= sent.modulation[:, None]
    return ((1 - 2 * sent.bits) * present).astype(np.float32)


def _wrong_bits(sent: Sent, z: Complexes) -> NDArray[np.intp]:
    return by_modulation(
        sent.modulation, lambda own: (own.decide(z) != sent.bits[..., : own.bits]).sum(axis=-1)
    )
