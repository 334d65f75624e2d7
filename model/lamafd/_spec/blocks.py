"""How a block is declared: its streams, its cycles and its products."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from lamafd._spec.core import DSP_WIDTHS, Core
from lamafd._spec.formats import Format
from lamafd._spec.parallelism import matrix_cycles

# A product's two operands, each as a signal's name or as a format.
Products = Iterable[tuple[str | Format, str | Format]]


@dataclass(frozen=True)
class Work:
    """What one instance of a block does for a channel and all its vectors."""

    cycles: float
    multipliers: int = 0  # products with a constant are left out
    products: int = 0  # without padding


@dataclass(frozen=True)
class Port:
    """A stream of one kind of record, or without a record of `bits` raw bits."""

    record: str = ""
    # Its FIFO's depth in the kernel, as "skew" for kSkewDepth. An input's overrides its writer's.
    depth: str | None = None
    shared: bool = False  # an output whose every beat goes to each of its readers, or to none
    link_users: bool = False  # a beat has as many users as a link's, not `users_per_beat`
    last: bool = False  # it has a TLAST beside its data
    bits: int = 0
    count: int | None = None  # an input that takes so many streams, and a mask with a bit for each


@dataclass(frozen=True)
class Block:
    """One name serves its model, its kernel stage, its RTL module, its bench and its cost."""

    name: str
    work: Callable[[Core, int], Work]  # given the antennas behind this instance
    inputs: Mapping[str, Port] = field(hash=False)
    outputs: Mapping[str, Port] = field(hash=False)
    constants: tuple[str, ...] = ()  # parameters that follow from the antennas behind it
    products: Callable[[Core], Products] = lambda core: ()
    parameters: Mapping[str, int] = field(default_factory=dict, hash=False)  # the other ones
    part_of: str = ""  # the name under which reports give its area, if not its own

    @property
    def reported_as(self) -> str:
        return self.part_of or self.name

    def product_widths(self, core: Core) -> set[tuple[int, int]]:
        """The operands' widths as signed numbers, the narrower one first."""

        def width(operand: str | Format) -> int:
            fmt = core.formats[operand] if isinstance(operand, str) else operand
            return fmt.width + (not fmt.signed)

        pairs = ((width(left), width(right)) for left, right in self.products(core))
        return {(min(pair), max(pair)) for pair in pairs}


@dataclass(frozen=True)
class Chain:
    """Blocks that the RTL keeps together in a generated module. Its last step gives its output."""

    name: str
    purpose: str
    steps: tuple["Step", ...]
    output: Port  # its record may lack some fields of the last step's

    @property
    def inputs(self) -> dict[str, Port]:
        """The streams that no step writes."""
        written = {name for step in self.steps for name in step.writes}
        read = (pair for step in self.steps for pair in step.inputs)
        return {name: port for name, port in read if name not in written}

    @property
    def outputs(self) -> dict[str, Port]:
        return {"out": self.output}


@dataclass(frozen=True)
class Step:
    """An instance in a chain. The streams' names are in the order of the block's ports."""

    block: Block | Chain
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    place: str = ""  # tells the instances of one block apart, as in "iteration2"
    antennas: int | None = None  # behind it, if not those of the chain around it

    @property
    def inputs(self) -> list[tuple[str, Port]]:
        ports = (port for port in self.block.inputs.values() for _ in range(port.count or 1))
        return list(zip(self.reads, ports, strict=True))

    @property
    def outputs(self) -> list[tuple[str, Port]]:
        return list(zip(self.writes, self.block.outputs.values(), strict=True))


def user_beats(core: Core) -> int:
    """The beats in a channel, for a stream that carries every user of every vector."""
    return core.user_beats * core.vectors_per_channel


def link_beats(core: Core) -> int:
    """The same on a link."""
    return core.link_beats * core.vectors_per_channel


def for_each_user(core: Core, multipliers: int, beats_each: int = 1, products: int = 0) -> Work:
    """The work of a block with so many multipliers for each user of a beat."""
    return Work(
        beats_each * user_beats(core),
        multipliers * core.parallelism.users_per_beat,
        (products or multipliers) * core.users * core.vectors_per_channel,
    )


def per_complex_product(core: Core, terms: int, left: str, right: str) -> int:
    """The RTL's multipliers for each term of a sum of complex products.

    Gauss's method takes three, whose operands have one more bit. It pays in DSP blocks, and with
    several terms, which share its last adders.
    """
    widths = core.formats[left].width, core.formats[right].width
    widened = (sorted((widths[0] + 1, widths[1])), sorted((widths[0], widths[1] + 1)))
    fits = all(narrow <= DSP_WIDTHS[0] and wide <= DSP_WIDTHS[1] for narrow, wide in widened)
    return 3 if terms > 1 and fits and widths[0] * widths[1] > core.parallelism.lut_products else 4


def complex_operands(core: Core, multipliers: int, left: str, right: str) -> Products:
    """Those of a complex product that takes so many multipliers."""
    if multipliers == 4:
        return [(left, right)]
    return [(core.formats[left].summed(2), right), (left, core.formats[right].summed(2))]


def gram_beats(core: Core) -> int:
    return matrix_cycles(core.users, core.users, core.parallelism.normalise_lanes)
