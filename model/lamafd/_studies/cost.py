"""An estimate of a design's area, from the parts that its RTL is built of.

The unit is about one LUT. Multipliers count as if built of LUTs, so that a narrower one is always
cheaper, even where it would still fill a DSP block. The weights are not calibrated by synthesis.
"""

from collections.abc import Iterable

from lamafd._spec.design import Design
from lamafd._spec.parallelism import ceil_div

_FLIP_FLOP = 0.5  # a slice has two for each LUT
_MEMORY_BIT = 1 / 48  # 64 bits a LUT, and a quarter of them lost to the write port
_TABLE_BIT = 1 / 64
_LEAST_MEMORY_DEPTH = 32


class _Area:
    def __init__(self, design: Design) -> None:
        self.widths = {name: fmt.width for name, fmt in design._formats.items()}
        self.widths["residual"] = (design._formats["z"] - design._formats["s"]).width
        self.parts: dict[str, float] = dict.fromkeys(
            ("multipliers", "adders", "registers", "tables"), 0
        )

    def bits(self, *signals: str) -> int:
        return sum(self.widths[signal] for signal in signals)

    def add(self, count: float, width: int) -> None:
        """Registered adders; a multiplexer or a rounding costs about the same."""
        self.parts["adders"] += count * width
        self.parts["registers"] += count * width * _FLIP_FLOP

    def multiply(self, count: float, left: int, right: int) -> None:
        self.parts["multipliers"] += count * left * right
        self.parts["registers"] += count * 2 * (left + right) * _FLIP_FLOP

    def scale(self, count: int, value: str, factor: str, result: str) -> None:
        self.multiply(count, self.bits(value), self.bits(factor))
        self.add(2 * count, self.bits(result))  # round, and saturate

    def dot(self, count: int, left: str, right: str, growth: int) -> None:
        self.multiply(count, self.bits(left), self.bits(right))
        self.add(count, self.bits(left, right) + growth)

    def hold(self, width: int, depth: int = 1) -> None:
        """A memory or a delay line, with its output register."""
        memory = max(depth, _LEAST_MEMORY_DEPTH) * _MEMORY_BIT
        self.parts["registers"] += width * (memory + _FLIP_FLOP)

    def table(self, count: int, address: str, entries: Iterable[str]) -> None:
        self.parts["tables"] += (
            count * self.bits(*entries) * max(2 ** self.bits(address) * _TABLE_BIT, 1)
        )

    def reciprocal(self, divisor: str, result: str) -> None:
        self.table(1, "reciprocal_index", ["reciprocal"])
        self.add(1, self.bits(divisor))  # leading zeros
        self.add(
            2, self.bits("reciprocal_index") + 2 * self.bits(result)
        )  # two shifts, and rounding


def cost_by_part(design: Design) -> dict[str, float]:
    area = _Area(design)
    for antennas in design.cluster_sizes:
        _front_end(area, design, antennas)
        _iterations(area, design)
    area.add(len(design.cluster_sizes), area.bits("weighted", "weighted", "rho"))
    area.reciprocal("rho", "variance")
    area.add(6, area.bits("numerator"))
    area.scale(2, "numerator", "reciprocal", "z")
    area.add(6, area.bits("weighted"))  # the LLRs' constant
    area.add(2, area.bits("z", "z", "variance", "llr", "llr"))
    return area.parts


def cost(design: Design) -> float:
    return sum(cost_by_part(design).values())


def _front_end(area: _Area, design: Design, antennas: int) -> None:
    users, hardware, growth = design.users, design._parallelism, antennas.bit_length()
    area.add(2, users * area.bits("h", "h") + area.bits("n0", "y", "y"))  # the ports

    cells, operand = min(hardware.gram_rows, users) * (users + 1), area.bits("h") + 1
    area.multiply(cells, operand, operand)
    area.add(2 * cells, operand)
    area.add(cells, 2 * operand + growth)
    area.hold(2 * cells * (2 * operand + growth), 2 * ceil_div(users, hardware.gram_rows))

    area.dot(4 * users * hardware.antennas_per_beat, "h", "y", growth)
    area.hold(users * area.bits("h", "h"), antennas * hardware.channel_banks)
    area.add(2 * users, area.bits("h", "y") + growth)  # the drain
    area.add(6, area.bits("mrc"))

    lanes = hardware.normalise_lanes
    area.add(4 * lanes, area.bits("gram"))
    if design._tracked:
        area.reciprocal("gram", "gain")
        area.scale(2 * lanes, "gram", "gain", "a")
        area.scale(2 * lanes, "a", "a", "w")
        area.scale(1, "n0", "gain", "noise")
        area.scale(2, "mrc", "gain", "x")
    else:  # the gain is a constant
        area.add(
            2,
            2 * lanes * area.bits("gram", "a")
            + area.bits("n0", "noise")
            + 2 * area.bits("mrc", "x"),
        )
    area.hold(area.bits("gain", "noise", "interference"), 2 * users)


def _iterations(area: _Area, design: Design) -> None:
    users, hardware, later = design.users, design._parallelism, design._stages - 1
    lanes, growth = hardware.lama_lanes, users.bit_length()
    passed_on = area.bits("x", "x", "noise", "rho", "z", "z")
    for _ in range(design._stages):
        area.add(3, area.bits("tau"))
        area.reciprocal("tau", "rho")
        area.add(6, area.bits("z"))
        area.hold(passed_on)

    area.scale(2 * later, "z", "rho", "evidence")
    area.table(2 * later, "evidence", ["s", "var"])
    area.dot(4 * lanes * later, "a", "s", growth)
    if design._tracked:
        area.dot(lanes * later, "w", "var", growth)
    else:
        area.add(lanes * later, area.bits("var") + growth)
    entry = area.bits("a", "a", *["w"] * design._tracked)
    area.hold(later * lanes * entry, users * ceil_div(users, lanes) * hardware.matrix_banks)
    area.hold(later * (lanes * area.bits("s", "s", "var") + 2 * passed_on), 2 * users)
    area.add(2 * later, area.bits("interference"))
    area.scale(later, "interference", "rho", "b")
    area.scale(2 * later, "residual", "b", "v")
    area.scale(2, "z", "rho", "weighted")
