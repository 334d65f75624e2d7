"""The streams and calls of the kernel's tops, and where each field lies in a port."""

import re
from collections import Counter
from dataclasses import dataclass, field

from lamafd._codegen.constants import cluster_constants
from lamafd._spec.blocks import GRAM, MRC, WEIGH, Port, Step
from lamafd._spec.compact import layout
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import Frame, h_frame, link_frame, y_frame, z_frame
from lamafd._spec.record_table import RECORDS
from lamafd._spec.tops import Top
from lamafd._spec.workload import chain_of


@dataclass
class Stream:
    record: str
    name: str
    depth: str
    count: int | None = None  # of an array of streams
    on_link: bool = False  # its groups have a link's users

    @property
    def grouped(self) -> bool:
        return self.record in RECORDS and RECORDS[self.record].grouped

    @property
    def type(self) -> str:
        name = _camel(self.record)
        return f"{'Link' * self.on_link}Group<{name}>" if self.grouped else name

    def bits(self, design: Design) -> int:
        """The bytes of a compact link are as wide as a port, which has a limit of its own."""
        front = core_of(design).parallelism
        seats = front.link_users if self.on_link else front.users_per_beat
        width = RECORDS[self.record].bits(design) if self.record in RECORDS else 0
        return width * seats if self.grouped else width


@dataclass
class Wiring:
    """Of one top. All names are those of the C++."""

    design: Design
    top: Top
    instances: list[str] = field(default_factory=list)
    constants: dict[str, int] = field(default_factory=dict)
    headers: set[str] = field(default_factory=set)
    streams: list[Stream] = field(default_factory=list)
    calls: list[tuple[str, list[str]]] = field(default_factory=list)  # in runs, under a heading

    def stream(self, name: str, port: Port, count: int | None = None) -> str:
        on_link = port is MRC.outputs["out"]
        self.streams.append(
            Stream(port.record, name, _constant(port.depth or "stream", "depth"), count, on_link)
        )
        return name

    def constant(self, value: int, *words: str) -> str:
        self.constants[_constant(*words)] = value
        return _constant(*words)

    def call(
        self, header: str, stage: str, where: list[str], parameters: list[str], *arguments: str
    ) -> None:
        """`where` names the instance, as in ["cluster1", "iteration2"]."""
        self.headers.add(header)
        self.instances.append(_constant(*where))
        heading = ", ".join(re.sub(r"(\d+)$", r" \1", part.replace("_", " ")) for part in where)
        line = f"{stage}<{', '.join([_constant(*where), *parameters])}>({', '.join(arguments)});"
        if not self.calls or self.calls[-1][0] != heading:
            self.calls.append((heading, []))
        self.calls[-1][1].append(line)

    def chain(self, owner: str, antennas: int, steps: list[Step]) -> None:
        """A stage takes its block's constants, then the number of readers of each shared output."""
        values = cluster_constants(self.design, antennas)
        readers = Counter(name for step in steps for name in step.reads)
        taken: dict[str, int] = {}  # how many of a shared output's streams have their reader
        for step in steps:
            block = step.block
            parameters = [self.constant(values[name], owner, name) for name in block.constants]
            arguments = []
            for name, port in zip(step.reads, block.inputs.values(), strict=True):
                if port.depth:
                    (stream,) = (each for each in self.streams if each.name == f"{owner}_{name}")
                    stream.depth = _constant(port.depth, "depth")
                arguments.append(f"{owner}_{name}{f'[{taken[name]}]' if name in taken else ''}")
                if name in taken:
                    taken[name] += 1
            for name, port in zip(step.writes, block.outputs.values(), strict=True):
                count = max(readers[name], 1) if port.shared else None  # no array is empty
                arguments.append(self.stream(f"{owner}_{name}", port, count))
                if port.shared:
                    taken[name] = 0
                    parameters.append(self.constant(readers[name], name, "readers"))
            where = [owner, step.place] if step.place else [owner]
            self.call(block.name, block.name, where, parameters, *arguments)


def kernel_values(design: Design, tops: list[Top]) -> dict[str, object]:
    return {
        "wirings": {top.name: _wiring(design, top) for top in tops},
        "ports": {
            "h": _offsets(h_frame(design), "modulation"),
            "y": _offsets(y_frame(design)),
            "link": {"user": {}} | _offsets(link_frame(design), "modulation", "n0"),
            "sum": {"data": {}},
            "z": _offsets(z_frame(design)),
        },
    }


def widest_stream(design: Design, top: Top) -> Stream:
    return max(_wiring(design, top).streams, key=lambda stream: stream.bits(design))


def _wiring(design: Design, top: Top) -> Wiring:
    wiring, own = Wiring(design, top), [top.name.removeprefix("lamafd_")]
    core = core_of(design)
    if core.compact and not top.merged:
        _send_compact(wiring, top.clusters[0], top.output)
        return wiring
    links = wiring.stream("links", Port("link"), top.merged) if top.merged else None
    total = wiring.stream("total", Port("link"))
    for c in top.clusters:
        if core.compact:
            frames = wiring.stream(f"cluster{c}_frames", Port("link_bytes"))
            _send_compact(wiring, c, frames)
            _receive_compact(wiring, f"link_{c}", frames, f"{links}[{c}]")
        else:
            _cluster(wiring, c, f"{links}[{c}]" if links else total)
    for index, port in enumerate(() if top.clusters else top.inputs):
        if core.compact:
            _receive_compact(wiring, port, port, f"{links}[{index}]")
        else:
            wiring.call("link", "link_in", [*own, port], [], port, f"{links}[{index}]")
    if links:
        wiring.call("node", "node", [*own, "node"], [], links, top.mask, total)

    if top.output == "sum":
        wiring.call("pack", "pack", [*own, "output"], _sizes(wiring, "sum"), total, top.output)
    elif top.output == "link":
        wiring.call("link", "link_out", [*own, "output"], [], total, top.output)
    else:
        votes = _root(wiring, total) if core.pooled else total
        wiring.call("fusion", "fusion", [*own, "output"], [], votes, top.output)
    return wiring


def _root(wiring: Wiring, total: str) -> str:
    gram = wiring.stream("root_gram", GRAM.outputs["out"])
    front = core_of(wiring.design).parallelism
    scatters = front.link_users > front.users_per_beat
    mrc = wiring.stream("root_arrived" if scatters else "root_mrc", MRC.outputs["out"])
    if core_of(wiring.design).compact:
        half = wiring.stream("root_half", GRAM.outputs["out"])
        wiring.call("root", "receive", ["root"], [], total, half, mrc)
        wiring.call("mirror", "mirror", ["root"], [], half, gram)
    else:
        wiring.call("root", "receive", ["root"], [], total, gram, mrc)
    if scatters:
        scattered = wiring.stream("root_mrc", Port("mrc_beat"))
        wiring.call("scatter", "scatter", ["root"], [], mrc, scattered)
    return _equalizer(wiring, "root", wiring.design.antennas)


def _sizes(wiring: Wiring, kind: str) -> list[str]:
    sizes = layout(wiring.design, sums=kind == "sum")
    names = ("part", "third", "entry", "beat")
    return [wiring.constant(getattr(sizes, name), kind, name, "bits") for name in names]


def _content(design: Design) -> str:
    return "terms" if core_of(design).pooled else "vote"


def _send_compact(wiring: Wiring, c: int, frames: str) -> None:
    owner, content = f"cluster{c}", _content(wiring.design)
    exact, rounded = (wiring.stream(f"{owner}_{n}", Port("link")) for n in ("exact", "rounded"))
    _cluster(wiring, c, exact)
    wiring.call(f"compact_{content}", f"round_{content}", [owner, "link"], [], exact, rounded)
    wiring.call("pack", "pack", [owner, "link"], _sizes(wiring, "link"), rounded, frames)


def _receive_compact(wiring: Wiring, port: str, frames: str, link: str) -> None:
    """A node's sums need no widening."""
    kind, content = port.partition("_")[0], _content(wiring.design)
    where = [wiring.top.name.removeprefix("lamafd_"), port]
    unpacked = link if kind == "sum" else wiring.stream(f"{port}_unpacked", Port("link"))
    wiring.call("unpack", "unpack", where, _sizes(wiring, kind), frames, unpacked)
    if kind == "link":
        wiring.call(f"compact_{content}", f"widen_{content}", where, [], unpacked, link)


def _cluster(wiring: Wiring, c: int, link: str) -> None:
    owner, antennas = f"cluster{c}", wiring.design.cluster_sizes[c]
    size = [wiring.constant(antennas, owner, "antennas")]
    gram_rows = wiring.stream(f"{owner}_gram_rows", GRAM.inputs["in"])
    mrc_rows = wiring.stream(f"{owner}_mrc_rows", MRC.inputs["h"])
    samples = wiring.stream(f"{owner}_samples", MRC.inputs["y"])
    wiring.call("framer", "h_framer", [owner], size, f"h_{c}", gram_rows, mrc_rows)
    wiring.call("framer", "y_framer", [owner], size, f"y_{c}", samples)
    front = [Step(GRAM, ("gram_rows",), ("gram",)), Step(MRC, ("mrc_rows", "samples"), ("mrc",))]
    wiring.chain(owner, antennas, front)
    if core_of(wiring.design).pooled:
        results = [f"{owner}_gram", f"{owner}_mrc"]
    else:
        results = [_equalizer(wiring, owner, antennas)]
    wiring.call("cluster", "send", [owner, "link"], [], *results, link)


def _equalizer(wiring: Wiring, owner: str, antennas: int) -> str:
    """Returns the stream of its votes, or of its estimates if a compact link takes them on."""
    core, steps = core_of(wiring.design), chain_of(wiring.design)
    if core.pooled or not core.compact:
        steps = [*steps, Step(WEIGH, steps[-1].writes, ("vote",), "vote")]
    wiring.chain(owner, antennas, steps)
    return f"{owner}_{steps[-1].writes[0]}"


def _offsets(frame: Frame, *optional: str) -> dict[str, dict[str, int | str]]:
    """The lowest bit of each field of TDATA and TUSER. An array goes by its first element."""
    offsets: dict[str, dict[str, int | str]] = {}
    for member in frame.fields:
        name = member.name if member.name == "n0" else re.sub(r"\d*(_re|_im)?$", "", member.name)
        if member.port != "TLAST":
            signal = offsets.setdefault(member.port.removeprefix("T").lower(), {})
            signal.setdefault(_constant(name), member.lsb)
    for name in optional:
        offsets["data"].setdefault(_constant(name), "kAbsent")
    return offsets


def _camel(name: str) -> str:
    return name.title().replace("_", "")


def _constant(*words: str) -> str:
    return f"k{''.join(map(_camel, words))}"
