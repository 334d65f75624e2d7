"""The tops of a design: the whole core, and its parts for separate chips."""

from dataclasses import dataclass

from lamafd._caller import option
from lamafd._errors import LamafdError
from lamafd._spec import chain
from lamafd._spec.blocks import Chain, Step
from lamafd._spec.coverage import MAX_CLUSTERS
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import Frame, port_frame, port_kind

TOP, NODE_TOP, FUSION_TOP = "lamafd_top", "lamafd_node_top", "lamafd_fusion_top"


@dataclass(frozen=True)
class Pin:
    """One port of a top's module."""

    signal: str
    direction: str
    width: int = 0  # 0 for a single wire that is no vector
    stream: str = ""

    @property
    def name(self) -> str:
        return f"{self.stream}_{self.signal}" if self.stream else self.signal

    @property
    def range(self) -> str:
        return f"[{self.width - 1}:0] " * bool(self.width)


@dataclass(frozen=True)
class Top:
    chain: Chain
    inputs: dict[str, Frame]
    outputs: dict[str, Frame]  # the main one first

    @classmethod
    def of(cls, design: Design, name: str, purpose: str, steps: list[Step]) -> "Top":
        read = {stream for step in steps for stream in step.reads}
        unread = [stream for step in steps for stream in step.writes if stream not in read]
        whole = Chain(name, purpose, tuple(steps), steps[-1].block.outputs["out"])
        inputs = {stream: port_frame(design, stream) for stream in whole.inputs}
        return cls(whole, inputs, {stream: port_frame(design, stream) for stream in unread})

    @property
    def output(self) -> str:
        return next(iter(self.outputs))

    @property
    def output_frame(self) -> Frame:
        return self.outputs[self.output]

    @property
    def name(self) -> str:
        return self.chain.name

    @property
    def purpose(self) -> str:
        return self.chain.purpose

    @property
    def merged(self) -> int:
        """The links into its node; 0 if it has none."""
        ports = (port for step in self.chain.steps for port in step.block.inputs.values())
        return sum(port.count or 0 for port in ports)

    @property
    def mask(self) -> str:
        return "active_clusters" if self.name == TOP else "active_links"

    @property
    def ports(self) -> list[Pin]:
        pins = [Pin("ap_clk", "input"), Pin("ap_rst_n", "input")]
        pins += [Pin(self.mask, "input", self.merged)] * bool(self.merged)
        for stream, frame in (self.inputs | self.outputs).items():
            forward, back = ("input", "output") if stream in self.inputs else ("output", "input")
            octets, user = frame.data_bytes, frame.used_bits("TUSER")
            widths = {"TDATA": 8 * octets, "TKEEP": octets, "TSTRB": octets}
            widths |= ({"TUSER": user} if user else {}) | {"TLAST": 0, "TVALID": 0}
            pins += [Pin(signal, forward, width, stream) for signal, width in widths.items()]
            pins.append(Pin("TREADY", back, 0, stream))
        return pins


def port_frames(tops: list[Top]) -> dict[str, Frame]:
    """One for each kind of port, such as h for h_0 and h_1. The inputs come first."""
    outputs = [pair for top in reversed(tops) for pair in top.outputs.items()]
    inputs = [pair for top in tops for pair in top.inputs.items()]
    return {port_kind(port): frame for port, frame in (*inputs, *outputs)}


def cluster_top(cluster: int) -> str:
    return f"lamafd_cluster_{cluster}_top"


def tops(design: Design, links: int | None = None, sum_links: int | None = None) -> list[Top]:
    """The whole core comes first. A node on its own has `links` inputs, or one for each cluster.

    A compact link from a node is wider than one from a cluster. So there, a node also has
    `sum_links` inputs from other nodes, or one.
    """
    compact, links = core_of(design).compact, len(design.cluster_sizes) if links is None else links
    if sum_links is not None and not compact:
        raise LamafdError(
            f'{option("sum_links")} is for link = "compact". Exact links are all alike: '
            f"use {option('links')}."
        )
    sum_links = int(compact and links < MAX_CLUSTERS) if sum_links is None else sum_links
    merged = links + sum_links
    if merged > MAX_CLUSTERS:
        raise LamafdError(f"a node has {merged} inputs. Choose at most {MAX_CLUSTERS} in all.")
    inputs = [*(f"link_{n}" for n in range(links)), *(f"sum_{n}" for n in range(sum_links))]
    alone = [
        Top.of(
            design,
            cluster_top(c),
            f"Cluster {c} on a chip of its own. It serves any cluster of {size} antennas.",
            chain.cluster_chip(design, c),
        )
        for c, size in enumerate(design.cluster_sizes)
    ]
    node, fusion = chain.node_chip(design, inputs), chain.fusion_chip(design, inputs)
    return [
        Top.of(design, TOP, "The whole core.", chain.whole_core(design)),
        *alone,
        Top.of(design, NODE_TOP, "A node inside the fusion tree.", node),
        Top.of(design, FUSION_TOP, "The root of the fusion tree.", fusion),
    ]
