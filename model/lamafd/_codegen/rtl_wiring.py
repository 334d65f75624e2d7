"""The RTL's generated modules: the tops, and the chains of blocks inside them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from lamafd._codegen.constants import cluster_constants
from lamafd._spec.blocks import Block, Chain, Port, Step
from lamafd._spec.design import Design
from lamafd._spec.fields import Record
from lamafd._spec.frames import Frame, Member
from lamafd._spec.record_table import RECORDS
from lamafd._spec.tops import Top

_Wires = tuple[str, str, str, str]  # a stream's valid, ready, data and last


@dataclass(frozen=True)
class _Stream:
    name: str
    port: Port
    readers: int | None = None  # of a shared stream, whose ready has a bit for each

    @property
    def record(self) -> str:
        return self.port.record

    @property
    def last(self) -> bool:
        return self.port.last

    @property
    def type(self) -> str:
        if not self.record:
            return f"logic [{self.port.bits - 1}:0]"
        if self.port.link_users:
            return f"logic [LINK_USERS*{self.record.upper()}_W-1:0]"
        return f"{self.record}{'_group' * RECORDS[self.record].grouped}_t"


@dataclass(frozen=True)
class _Instance:
    block: str
    name: str
    parameters: dict[str, int | str]
    connections: dict[str, str]
    writes: list[_Stream]


def top_values(top: Top) -> dict[str, object]:
    inputs = {n: (f"{n}_TVALID", f"{n}_ready", n, f"{n}_TLAST") for n in top.inputs}
    return {
        "top": top,
        "instances": _instances(top.chain, inputs, top.mask),
        "record_from_port": _record_from_port,
        "port_from_record": _port_from_record,
    }


def chain_values(design: Design, top: Top) -> dict[str, dict[str, object]]:
    """For each chain inside the top, by its name."""
    sizes: dict[Chain, list[int]] = {}
    for chain, antennas in _inner_chains(top.chain, design.antennas):
        sizes.setdefault(chain, []).append(antennas)
    return {chain.name: _module_values(design, chain, own) for chain, own in sizes.items()}


def _inner_chains(outer: Chain, antennas: int) -> Iterator[tuple[Chain, int]]:
    for step in outer.steps:
        if isinstance(step.block, Chain):
            yield step.block, step.antennas or antennas
            yield from _inner_chains(step.block, step.antennas or antennas)


def _module_values(design: Design, chain: Chain, sizes: list[int]) -> dict[str, object]:
    inputs = {n: (f"{n}_valid_i", f"{n}_ready_o", f"{n}_i", f"{n}_last_i") for n in chain.inputs}
    instances = _instances(chain, inputs)
    (result,) = instances[-1].writes
    needed = {name for instance in instances for name in instance.parameters} - {"antennas"}
    kept, given = (
        [field.name for field in RECORDS[record].fields] if record else []
        for record in (chain.output.record, result.record)
    )
    return {
        "chain": chain,
        "inputs": [_Stream(*pair) for pair in chain.inputs.items()],
        "output": _Stream("out", chain.output),
        "instances": instances,
        "constants": {
            size: {n: value for n, value in cluster_constants(design, size).items() if n in needed}
            for size in sizes
        },
        "result": result,
        "kept": kept,
        "dropped": [name for name in given if name not in kept],
    }


def _instances(chain: Chain, inputs: dict[str, _Wires], mask: str = "") -> list[_Instance]:
    readers = Counter(name for step in chain.steps for name in step.reads)
    ends = {name: [wires] for name, wires in inputs.items()}  # for each reader, in their order
    instances = []
    for step in chain.steps:
        connections, writes = dict[str, str](), []
        taken = [ends[name].pop(0) for name in step.reads]
        for name, port in step.block.inputs.items():
            streams = [taken.pop(0) for _ in range(port.count or 1)]
            valid, ready, data, last = (_joined(wires) for wires in zip(*streams, strict=True))
            connections |= {"active_i": mask} if port.count else {}
            connections |= {f"{name}_valid_i": valid, f"{name}_ready_o": ready, f"{name}_i": data}
            connections |= {f"{name}_last_i": last} if port.last else {}
        for name, (data, port) in zip(step.block.outputs, step.outputs, strict=True):
            valid, ready, last = f"{data}_valid", f"{data}_ready", f"{data}_last"
            ends[data] = [(valid, ready, data, last)]
            if port.shared:
                each = [f"{ready}[{n}]" for n in range(readers[data])]
                ends[data] = [(_offer(valid, each, own), own, data, last) for own in each]
                ready = f"&{ready}" if each else "1'b1"
            connections |= {f"{name}_valid_o": valid, f"{name}_ready_i": ready, f"{name}_o": data}
            connections |= {f"{name}_last_o": last} if port.last else {}
            writes.append(_Stream(data, port, readers[data] if port.shared else None))
        block = step.block.name
        name = step.place if step.place.startswith(block) else f"{step.place}_{block}".lstrip("_")
        instances.append(_Instance(block, f"u_{name}", _parameters(step), connections, writes))
    return instances


def _offer(valid: str, readies: list[str], own: str) -> str:
    """A reader's valid waits for the others' ready only: `gram` needs valid before it is ready."""
    return " && ".join([valid, *(ready for ready in readies if ready != own)])


def _parameters(step: Step) -> dict[str, int | str]:
    if isinstance(step.block, Block):
        return {**{name: name.upper() for name in step.block.constants}, **step.block.parameters}
    return {"antennas": step.antennas or "ANTENNAS"}


def _joined(wires: tuple[str, ...]) -> str:
    """With the first one lowest."""
    return wires[0] if len(wires) == 1 else f"{{{', '.join(reversed(wires))}}}"


def _record_from_port(port: str, frame: Frame) -> Iterator[str]:
    """Declares a record with the port's name. A field that the port does not carry is 0."""
    if not frame.record:
        return iter(
            [f"logic [{8 * frame.data_bytes - 1}:0] {port};", f"assign {port} = {port}_TDATA;"]
        )
    bits = {member.path: _bits(port, member) for member in frame.members}

    # Icarus 11 cannot assign to a field of a field, so each inner record has a variable.
    def filled(name: str, record: Record, prefix: str) -> Iterator[str]:
        values = {}
        for field in record.fields:
            values[field.name] = bits.get(prefix + field.name, "'0")
            if isinstance(field.holds, Record):
                values[field.name] = inner = f"{name}_{field.name}"
                yield from filled(inner, field.holds, f"{prefix}{field.name}.")
        yield f"{record.name}_t {name};"
        yield from (f"assign {name}.{field} = {value};" for field, value in values.items())

    return filled(port, RECORDS[frame.record], "")


def _port_from_record(port: str, frame: Frame) -> Iterator[str]:
    """From the stream with the port's name."""
    if not frame.record:
        yield f"assign {{{port}_TLAST, {port}_TDATA}} = {{{port}_last, {port}}};"
    for member in frame.members:
        yield f"assign {_bits(port, member)} = {port}.{member.path};"
    used = frame.used_bits("TDATA")
    if padding := 8 * frame.data_bytes - used:
        yield f"assign {port}_TDATA[{used}+:{padding}] = '0;"


def _bits(port: str, member: Member) -> str:
    signal = f"{port}_{member.port}"
    return signal if member.port == "TLAST" else f"{signal}[{member.lsb}+:{member.width}]"
