"""The whole core as one chain of blocks, from its ports to z.

The wiring of the RTL and of the kernel, the tops and their ports, the files of golden vectors, the
cycles and the cost all follow from it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lamafd._spec import link_blocks as link
from lamafd._spec.blocks import Block, Chain, Port, Step
from lamafd._spec.compact import layout
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.front_blocks import front_chain
from lamafd._spec.receiver import root
from lamafd._spec.records import MRC_BEAT


def equalizer(design: Design) -> Chain:
    steps = equalizer_of(design).chain(core_of(design))
    purpose = "One equalizer, from G, m and N0 to each user's z and rho."
    return Chain("equalizer", purpose, tuple(steps), Port("equalized"))


def cluster(design: Design) -> Chain:
    core = core_of(design)
    steps = front_chain(core)
    if core.pd:
        steps.append(Step(link.SEND_TERMS, ("gram", "mrc"), ("results",)))
    else:
        steps += _equalizing(design)
        if core.grid:
            steps.append(Step(root.SEND_OFFSETS, ("steps", "turned_back"), ("estimates",)))
        voting = {link.WEIGH: "vote", link.SEND_VOTE: "results"}
        steps += _then(steps, {link.SEND_ESTIMATE: "results"} if core.compact else voting)
    if core.compact:
        rounding = link.ROUND_TERMS if core.pd else link.ROUND_VOTE
        steps += _then(steps, {rounding: "rounded", link.pack(layout(design, False)): "frames"})
    purpose = "One cluster, from its own antennas to its link."
    return Chain("cluster", purpose, tuple(steps), steps[-1].block.outputs["out"])


def cluster_step(design: Design, number: int, output: str) -> Step:
    """It reads the input ports h_0 and y_0, for cluster 0."""
    chain = cluster(design)
    ports = tuple(f"{name}_{number}" for name in chain.inputs)
    return Step(chain, ports, (output,), f"cluster_{number}", design.cluster_sizes[number])


def cluster_chip(design: Design, number: int) -> list[Step]:
    """A cluster on a chip of its own."""
    if core_of(design).compact:
        return [cluster_step(design, number, "link")]
    return [cluster_step(design, number, "results"), Step(link.LINK_OUT, ("results",), ("link",))]


def node_chip(design: Design, links: Sequence[str]) -> list[Step]:
    """`links` are its inputs: link_0 from a cluster, or on a compact link sum_0 from a node."""
    if core_of(design).compact:
        return [*_node(design, links), Step(link.pack(layout(design, True)), ("total",), ("sum",))]
    return [*_node(design, links), Step(link.LINK_OUT, ("total",), ("link",))]


def fusion_chip(design: Design, links: Sequence[str]) -> list[Step]:
    return [*_node(design, links), *_root(design)]


def whole_core(design: Design) -> list[Step]:
    """The same parts on one chip, where an exact link needs no ports."""
    links = cluster_links(design)
    clusters = [cluster_step(design, number, name) for number, name in enumerate(links)]
    if core_of(design).compact:
        return [*clusters, *fusion_chip(design, links)]
    return [*clusters, Step(link.node(len(links)), links, ("total",)), *_root(design)]


def cluster_links(design: Design) -> tuple[str, ...]:
    return tuple(f"link_{number}" for number in range(len(design.cluster_sizes)))


def _then(steps: list[Step], blocks: Mapping[Block, str]) -> list[Step]:
    """These blocks in a row behind the last step, each with the name of its output."""
    sources = [*steps[-1].writes, *blocks.values()]
    return [Step(block, (sources[n],), (sources[n + 1],)) for n, block in enumerate(blocks)]


def _equalizing(design: Design, place: str = "", antennas: int | None = None) -> list[Step]:
    """From "gram" and "mrc" to z and rho. A grid's offsets are also written to "steps"."""
    if not core_of(design).grid:
        return [Step(equalizer(design), ("gram", "mrc"), ("equalized",), place, antennas)]
    return [
        Step(root.OFFSET_ANGLES, ("mrc",), ("steps", "tapped_mrc")),
        Step(root.OFFSETS, ("steps", "tapped_mrc"), ("phased_mrc",)),
        Step(equalizer(design), ("gram", "phased_mrc"), ("equalized",), place, antennas),
        Step(root.UPRIGHT, ("equalized",), ("turned_back",)),
    ]


def _fusing(design: Design) -> list[Step]:
    """From "votes" to the output ports. In FD, the clusters' offsets have come with their votes."""
    core = core_of(design)
    if not core.grid:
        return [Step(link.FUSION, ("votes",), ("z",))]
    steps = [Step(link.FUSION, ("votes",), ("fused",))]
    if not core.pd:
        steps.append(Step(root.RECEIVE_OFFSETS, ("fused",), ("steps", "tapped_fused")))
    return [
        *steps,
        Step(root.SUM_VARIANCES, steps[-1].writes[-1:], ("totals", "z")),
        Step(root.REPORT, ("steps", "totals"), ("measurements",)),
    ]


def _node(design: Design, links: Sequence[str]) -> list[Step]:
    core, steps = core_of(design), []
    for name in links:
        beats, unpacked = (f"{name}_beats",), (f"{name}_unpacked",)
        if not core.compact:
            steps.append(Step(link.LINK_IN, (name,), beats, name))
        elif name.startswith("sum"):  # a node's sums are exact already
            steps.append(Step(link.unpack(layout(design, True)), (name,), beats, name))
        else:
            steps.append(Step(link.unpack(layout(design, False)), (name,), unpacked, name))
            widening = link.WIDEN_TERMS if core.pd else link.WIDEN_VOTE
            steps.append(Step(widening, unpacked, beats, name))
    arrived = tuple(f"{name}_beats" for name in links)
    return [*steps, Step(link.node(len(links)), arrived, ("total",))]


def _root(design: Design) -> list[Step]:
    """From the last node's total to z. In PD the sum of the votes is the one equalizer's vote."""
    core = core_of(design)
    if not core.pd:
        return [Step(link.RECEIVE_VOTE, ("total",), ("votes",)), *_fusing(design)]
    downsizes = core.parallelism.link_users > core.parallelism.users_per_beat
    gram, mrc = "half_gram" if core.compact else "gram", "wide_mrc" if downsizes else "mrc"
    steps = [Step(link.RECEIVE_TERMS, ("total",), (gram, mrc))]
    if core.compact:
        steps.append(Step(link.MIRROR, (gram,), ("gram",)))
    if downsizes:
        steps.append(Step(link.downsize(core, MRC_BEAT.bits(design)), (mrc,), ("mrc",)))
    steps += _equalizing(design, "root", design.antennas)
    return [*steps, *_then(steps, {link.WEIGH: "votes"}), *_fusing(design)]


@dataclass(frozen=True)
class Instance:
    """A block of a top, whose streams have names that are unique in that top."""

    block: Block
    inputs: list[tuple[str, Port]]
    outputs: list[tuple[str, Port]]
    places: tuple[str, ...]  # from the outermost chain inward
    antennas: int


def flattened(
    steps: Iterable[Step],
    antennas: int,
    places: tuple[str, ...] = (),
    outer_names: Mapping[str, str] = {},
) -> Iterator[Instance]:
    """Every block in the order of the data, with each inner chain opened."""

    def named(stream: str) -> str:
        return outer_names.get(stream, "_".join([*places, stream]))

    for step in steps:
        own_places, own_antennas = (*places, *filter(None, [step.place])), step.antennas or antennas
        inputs = [(named(stream), port) for stream, port in step.inputs]
        outputs = [(named(stream), port) for stream, port in step.outputs]
        if isinstance(step.block, Chain):
            inner = [*step.block.inputs, *step.block.steps[-1].writes]
            names = {name: outer for name, (outer, _) in zip(inner, inputs + outputs, strict=True)}
            yield from flattened(step.block.steps, own_antennas, own_places, names)
        else:
            yield Instance(step.block, inputs, outputs, own_places, own_antennas)


def instances(design: Design) -> list[Instance]:
    """The blocks of all chips, if each cluster has its own and they all go straight to the root."""
    links = cluster_links(design)
    clusters = (step for number in range(len(links)) for step in cluster_chip(design, number))
    return list(flattened([*clusters, *fusion_chip(design, links)], design.antennas))


def blocks_of(design: Design) -> list[Block]:
    return list(dict.fromkeys(instance.block for instance in instances(design)))
