"""The cycles that a design's blocks take, and what they ask of their multipliers."""

from dataclasses import dataclass

from lamafd._spec.chain import blocks_of, instances
from lamafd._spec.core import DSP_WIDTHS
from lamafd._spec.design import Design, core_of


@dataclass(frozen=True)
class Multipliers:
    """Of one block, in all its instances. Products with a constant are left out."""

    count: int
    products: float  # for each vector, without padding

    def busy(self, cycles: float) -> float:
        return self.products / (self.count * cycles)


def cycles_per_vector(design: Design) -> float:
    """Those of the slowest block or port, in the steady state."""
    works = [each.block.work(core_of(design), each.antennas) for each in instances(design)]
    return max(work.cycles for work in works) / design.vectors_per_channel


def multipliers(design: Design) -> dict[str, Multipliers]:
    totals: dict[str, Multipliers] = {}
    for each in instances(design):
        work = each.block.work(core_of(design), each.antennas)
        before = totals.get(each.block.reported_as, Multipliers(0, 0))
        totals[each.block.reported_as] = Multipliers(
            before.count + work.multipliers,
            before.products + work.products / design.vectors_per_channel,
        )
    return {name: total for name, total in totals.items() if total.count}


def has_wide_products(design: Design) -> bool:
    """Whether any product takes two DSP blocks. The RTL then gives every product a cycle more."""
    widths = (pair for block in blocks_of(design) for pair in block.product_widths(core_of(design)))
    return any(narrow > DSP_WIDTHS[0] or wide > DSP_WIDTHS[1] for narrow, wide in widths)
