"""A design's blocks, the cycles that they take, and how busy that keeps their multipliers."""

from dataclasses import dataclass

from lamafd._spec.blocks import FRAMER, FUSION, GRAM, LINK, MRC, NODE, WEIGH, Block, Step
from lamafd._spec.design import Design, core_of, equalizer_of


@dataclass(frozen=True)
class Multipliers:
    """Of one block, in all its instances. Products with a constant are left out."""

    count: int
    products: float  # for each vector, without padding

    def busy(self, cycles: float) -> float:
        return self.products / (self.count * cycles)


def chain_of(design: Design) -> list[Step]:
    """One equalizer's steps, from G and m to z and ρ."""
    return equalizer_of(design).chain(core_of(design))


def instances(design: Design) -> list[tuple[Block, int]]:
    """Every block of the whole core in the order of the data, with the antennas behind it."""
    core = core_of(design)
    equalizer = [*(step.block for step in chain_of(design)), WEIGH]
    return [
        *((block, size) for block in (FRAMER, GRAM, MRC) for size in core.cluster_sizes),
        *((block, size) for block in equalizer for size in core.equalizer_sizes),
        *((block, size) for block in (LINK, NODE) for size in core.cluster_sizes),
        (FUSION, core.antennas),
    ]


def cycles_per_vector(design: Design) -> float:
    """Those of the slowest block or port, in the steady state."""
    works = [block.work(core_of(design), antennas) for block, antennas in instances(design)]
    return max(work.cycles for work in works) / design.vectors_per_channel


def multipliers(design: Design) -> dict[str, Multipliers]:
    totals: dict[str, Multipliers] = {}
    for block, antennas in instances(design):
        work, before = block.work(core_of(design), antennas), totals.get(block.name)
        count, products = (before.count, before.products) if before else (0, 0.0)
        totals[block.name] = Multipliers(
            count + work.multipliers, products + work.products / design.vectors_per_channel
        )
    return {name: total for name, total in totals.items() if total.count}
