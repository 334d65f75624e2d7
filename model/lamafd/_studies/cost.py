"""An estimate of a design's area, from the parts that its RTL is built of.

The unit is about one LUT. Multipliers count as if built of LUTs, so that a narrower one is always
cheaper, even where it would still fill a DSP block. The weights are not calibrated by synthesis.
"""

from collections.abc import Iterable

from lamafd._spec.design import Design
from lamafd._spec.link import Link
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.signals import llr_sum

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

    def table(self, count: float, address: Iterable[str], entries: Iterable[str]) -> None:
        depth = 2 ** self.bits(*address)
        self.parts["tables"] += count * self.bits(*entries) * max(depth * _TABLE_BIT, 1)

    def reciprocal(self, divisor: str, result: str) -> None:
        self.table(1, ["reciprocal_index"], ["reciprocal"])
        self.add(1, self.bits(divisor))  # leading zeros
        self.add(
            2, self.bits("reciprocal_index") + 2 * self.bits(result)
        )  # two shifts, and rounding


def cost_by_part(design: Design) -> dict[str, float]:
    area = _Area(design)
    for antennas in design.cluster_sizes:
        _front_end(area, design, antennas)
    for _ in design._equalizer_sizes:
        _normalise(area, design)
        _iterations(area, design)
    link = Link.of(design)
    area.add(3 * len(design.cluster_sizes), link.lanes * link.lane_width)  # two registers, one sum
    area.reciprocal("rho", "variance")
    area.add(6, area.bits("numerator"))
    area.scale(2, "numerator", "reciprocal", "z")
    code = design._constellation.code
    area.add(6, area.bits("weighted"))  # the LLRs' constant
    area.add(
        8 * (2**code - 1) + 3 * code, llr_sum(design._formats, len(design._equalizer_sizes)).width
    )
    area.add(2, area.bits("z", "z", "variance") + design._constellation.bits * area.bits("llr"))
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


def _normalise(area: _Area, design: Design) -> None:
    users, lanes = design.users, design._parallelism.normalise_lanes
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

    area.add(later, area.bits("z", "z", "rho") + 2 * area.bits("magnitude", "log_rho"))
    modulations = 2 - 0.5**design._constellation.code  # each smaller one adds half the entries
    area.table(2 * later * modulations, ["magnitude", "log_rho"], ["s", "var"])
    if design.damping < 1:
        area.add(4 * later, area.bits("s", "s", "v", "v", "interference"))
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
