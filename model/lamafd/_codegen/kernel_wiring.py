"""The streams and calls of the kernel's tops, and where each field lies in a port."""

import re
from collections import Counter
from dataclasses import dataclass, field

from lamafd._codegen.constants import cluster_constants
from lamafd._spec.blocks import Port
from lamafd._spec.chain import Instance, flattened
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import Frame
from lamafd._spec.record_table import RECORDS
from lamafd._spec.tops import Top, port_frames

_LINKS = "links"
_OPTIONAL_FIELDS = ("modulation", "n0")  # that some designs' ports do without


@dataclass(frozen=True)
class Stream:
    port: Port  # its writer's
    name: str
    depth: str
    count: int | None = None  # of an array of streams

    @property
    def record(self) -> str:
        return self.port.record

    @property
    def type(self) -> str:
        if not self.record:
            return f"Bytes<{self.port.bits}>"
        group = f"{'Link' * self.port.link_users}Group<{_camel(self.record)}>"
        return group if RECORDS[self.record].grouped else _camel(self.record)

    def bits(self, design: Design) -> int:
        """The bytes of a compact link are as wide as a port, which has a limit of its own."""
        if not self.record:
            return 0
        front, record = core_of(design).parallelism, RECORDS[self.record]
        users = front.link_users if self.port.link_users else front.users_per_beat
        return record.bits(design) * (users if record.grouped else 1)


@dataclass
class Wiring:
    """The wiring of one top. All names are those of the C++."""

    top: Top
    instances: list[str] = field(default_factory=list)
    constants: dict[str, int] = field(default_factory=dict)
    headers: set[str] = field(default_factory=set)
    streams: list[Stream] = field(default_factory=list)
    calls: list[tuple[str, list[str]]] = field(default_factory=list)  # in runs, under a heading

    def constant(self, value: int, *words: str) -> str:
        self.constants[_constant(*words)] = value
        return _constant(*words)

    def call(
        self, stage: str, places: list[str], parameters: list[str], arguments: list[str]
    ) -> None:
        self.headers.add(stage)
        self.instances.append(_constant(*places))
        line = f"{stage}<{', '.join([_constant(*places), *parameters])}>({', '.join(arguments)});"
        heading = ", ".join(re.sub(r"_?(\d+)|_", r" \1", place) for place in places)
        if not self.calls or self.calls[-1][0] != heading:
            self.calls.append((heading, []))
        self.calls[-1][1].append(line)


def kernel_values(design: Design, tops: list[Top]) -> dict[str, object]:
    return {
        "wirings": {top.name: _wiring(design, top) for top in tops},
        "offsets": {kind: _offsets(frame) for kind, frame in port_frames(tops).items()},
    }


def widest_stream(design: Design, top: Top) -> Stream:
    return max(_wiring(design, top).streams, key=lambda stream: stream.bits(design))


def _wiring(design: Design, top: Top) -> Wiring:
    """A stage takes its block's parameters, then the number of readers of each shared output."""
    wiring, instances = Wiring(top), list(flattened(top.chain.steps, design.antennas))
    readers = Counter(name for each in instances for name, _ in each.inputs)
    wiring.streams, elements = _streams(top, instances, readers)
    taken = Counter[str]()  # how many of a shared output's streams have their reader
    shared = {name for each in instances for name, port in each.outputs if port.shared}
    for each in instances:
        block, places = each.block, _places(top, each)
        values = cluster_constants(design, each.antennas) | dict(block.parameters)
        # Constants hold for a whole chain, and the other parameters for one block.
        parameters = [wiring.constant(values[name], places[0], name) for name in block.constants]
        parameters += [wiring.constant(values[n], *places, block.name, n) for n in block.parameters]
        arguments = []
        for name, port in each.inputs:
            if port.count:
                arguments = [_LINKS, top.mask]
            else:
                arguments.append(f"{name}[{taken[name]}]" if name in shared else name)
            taken[name] += 1
        for name, port in each.outputs:
            arguments.append(elements.get(name, name))
            if port.shared:
                parameters.append(wiring.constant(readers[name], name, "readers"))
        wiring.call(block.name, places, parameters, arguments)
    return wiring


def _places(top: Top, instance: Instance) -> list[str]:
    """Several tops share a file, and each needs its own instances of the same blocks."""
    chains = {step.place for step in top.chain.steps if step.antennas}
    own = [] if chains & {*instance.places} else [top.name.removeprefix("lamafd_")]
    return [*own, *instance.places]


def _streams(
    top: Top, instances: list[Instance], readers: Counter[str]
) -> tuple[list[Stream], dict[str, str]]:
    """A node takes its links as one array. The second result says which stream is which element."""
    inputs = [pair for each in instances for pair in each.inputs]
    links = {name: port for name, port in inputs if port.count}
    depths = {name: port.depth for name, port in inputs if port.depth}
    streams = [Stream(port, _LINKS, _depth(port.depth), port.count) for port in {*links.values()}]
    for name, port in (pair for each in instances for pair in each.outputs):
        if name not in (*links, *top.outputs):
            count = max(readers[name], 1) if port.shared else None  # no array is empty
            streams.append(Stream(port, name, _depth(depths.get(name, port.depth)), count))
    return streams, {name: f"{_LINKS}[{index}]" for index, name in enumerate(links)}


def _depth(name: str | None) -> str:
    return _constant(name or "stream", "depth")


def _offsets(frame: Frame) -> dict[str, dict[str, int | str]]:
    """The lowest bit of each field of TDATA and TUSER. An array goes by its first element."""
    offsets: dict[str, dict[str, int | str]] = {"data": {}, "user": {}}
    for member in frame.fields:
        name = member.name if member.name == "n0" else re.sub(r"\d*(_re|_im)?$", "", member.name)
        if member.port != "TLAST":
            signal = offsets[member.port.removeprefix("T").lower()]
            signal.setdefault(_constant(name), member.lsb)
    for whole in frame.members:
        if (whole.path, whole.port) == ("tag", "TUSER"):  # a grid's has several columns
            offsets["user"].setdefault(_constant("tag"), whole.lsb)
    for name in _OPTIONAL_FIELDS:
        offsets["data"].setdefault(_constant(name), "kAbsent")
    return offsets


def _camel(name: str) -> str:
    return name.title().replace("_", "")


def _constant(*words: str) -> str:
    return f"k{''.join(map(_camel, words))}"
