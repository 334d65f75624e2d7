"""The price of a bit: what a design would lose and save with one bit less in one signal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lamafd._spec.design import Design, core_of
from lamafd._studies.search import Candidate, Move


@dataclass(frozen=True)
class BitPrice:
    signal: str
    bit: str  # "fraction" or "integer"
    format: str  # the signal's, without that bit
    added_loss_db: float  # to the worst of the losses
    saved_cost: float  # in LUT equivalents
    breaks: bool  # any limit
    limit: str  # the one that it breaks by most, or else the one that it uses up most
    share_before: float  # of that limit
    share: float


def bit_prices(
    design: Design, signals: Sequence[str], assess: Callable[[Design], Candidate]
) -> list[BitPrice]:
    """The most harmful first. A bit that a format cannot do without has no price.

    `assess` must judge all designs on the same draws, or their scatter would hide the differences.
    """
    prices = _prices(assess(design), signals, assess)
    return sorted(prices, key=lambda p: (not p.breaks, p.share_before - p.share, p.saved_cost))


def _prices(
    whole: Candidate, signals: Sequence[str], assess: Callable[[Design], Candidate]
) -> Iterator[BitPrice]:
    for signal in signals:
        for bit, move in (("fraction", Move(signal, 1)), ("integer", Move(signal, 0, 1))):
            if not (design := move.applied(whole.design)):
                continue
            found = assess(design)
            pairs = list(zip(whole.assessment.checks, found.assessment.checks, strict=True))
            broken = [pair for pair in pairs if pair[1].share > 1]
            if broken:
                before, after = max(broken, key=lambda pair: pair[1].share)
            else:
                before, after = max(pairs, key=lambda pair: pair[1].share - pair[0].share)
            yield BitPrice(
                signal,
                bit,
                str(core_of(design).formats[signal]),
                found.assessment.worst_loss_db - whole.assessment.worst_loss_db,
                whole.cost - found.cost,
                bool(broken),
                after.name,
                before.share,
                after.share,
            )
