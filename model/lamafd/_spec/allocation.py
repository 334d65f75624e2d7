"""What the scheduler says of a PUSCH slot, in the names of TS 38.211."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from itertools import combinations
from typing import Any

from lamafd._caller import setting
from lamafd._errors import LamafdError, counted
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import MOST_PRBS, Design, choice, whole
from lamafd._spec.sionna_config import read_configs

SYMBOLS = 14  # in a slot, with the normal cyclic prefix
PRB = 12  # subcarriers
MOST_POSITIONS = 4
CDM_GROUPS = {1: 2, 2: 3}  # by the DM-RS type
_NOT_OFFERED = {
    "transform_precoding": "Schedule CP-OFDM.",
    "frequency_hopping": "Turn it off, or receive each hop as an allocation with its own symbols.",
    "ptrs": "Schedule the layers without phase-tracking pilots.",
}


@dataclass(frozen=True)
class Layer:
    """One stream of QAM symbols, and the DM-RS port that carries its pilots.

    `frequency_offset` is in Hz. It is used only if the allocation has one DM-RS position, since
    the receiver needs two to measure it.
    """

    port: int
    modulation: str
    scrambling_id: int = 0
    n_scid: int = 0
    frequency_offset: float | None = None

    def __post_init__(self) -> None:
        offset = self.frequency_offset
        is_number = isinstance(offset, numbers.Real) and not isinstance(offset, bool)
        if offset is not None and not (is_number and math.isfinite(offset)):
            raise LamafdError(f"frequency_offset is {offset!r}. Give it in Hz, or leave it out.")
        if isinstance(self.port, numbers.Integral) and self.port >= 1000:
            raise LamafdError(f"port is {self.port}. Count DM-RS ports from 0, not from 1000.")
        _set(
            self,
            port=whole("port", self.port, 0, 4 * max(CDM_GROUPS.values()) - 1),
            modulation=choice("modulation", self.modulation, BITS_PER_SYMBOL),
            scrambling_id=whole("scrambling_id", self.scrambling_id, 0, 2**16 - 1),
            n_scid=whole("n_scid", self.n_scid, 0, 1),
            frequency_offset=None if offset is None else float(offset),
        )


@dataclass(frozen=True)
class Allocation:
    """Layers that share `prbs` PRBs, from the grid's `first_prb` on, and a run of `symbols`.

    `dmrs_symbols` lists every symbol that has pilots, so both of each double symbol. `cdm_groups`
    counts the CDM groups without data. The last three arguments exist only to be refused.
    """

    layers: Sequence[Layer]
    prbs: int
    dmrs_symbols: Sequence[int]
    first_prb: int = 0
    symbols: Sequence[int] = range(SYMBOLS)
    dmrs_type: int = 1
    dmrs_length: int = 1
    cdm_groups: int = 2
    _: KW_ONLY
    transform_precoding: InitVar[object] = False
    frequency_hopping: InitVar[object] = False
    ptrs: InitVar[object] = False

    def __post_init__(self, *features: object) -> None:
        for (name, remedy), asked in zip(_NOT_OFFERED.items(), features, strict=True):
            if asked:
                raise LamafdError(f"the receiver does not offer {name}. {remedy}")
        dmrs_type = whole("dmrs_type", self.dmrs_type, 1, 2)
        _set(
            self,
            layers=_layers(self.layers),
            prbs=whole("prbs", self.prbs, 1, MOST_PRBS),
            first_prb=whole("first_prb", self.first_prb, 0, MOST_PRBS - 1),
            symbols=_run(_symbols("symbols", self.symbols)),
            dmrs_symbols=_symbols("dmrs_symbols", self.dmrs_symbols),
            dmrs_type=dmrs_type,
            dmrs_length=whole("dmrs_length", self.dmrs_length, 1, 2),
            cdm_groups=whole("cdm_groups", self.cdm_groups, 1, CDM_GROUPS[dmrs_type]),
        )
        self._check_positions()
        self._check_ports()

    @classmethod
    def from_sionna(cls, configs: object) -> "Allocation":
        """From Sionna's `PUSCHConfig`, or a list with one for each transmitter.

        The layers come in the list's order, and within a transmitter in its codeword's. The grid
        starts with the allocation's first PRB. Give `receive` the carrier's slot and spacing.
        """
        layers, others = read_configs(configs)
        return cls([Layer(**each) for each in layers], **others)

    def _check_positions(self) -> None:
        pilots, first, last = list(self.dmrs_symbols), self.symbols[0], self.symbols[-1]
        if pilots[0] < first or pilots[-1] > last:
            raise LamafdError(
                f"dmrs_symbols {pilots} are not all among the allocation's symbols, {first} to "
                f"{last}. Count both from the start of the slot, from 0."
            )
        if self.dmrs_length == 2 and [each + 1 for each in pilots[::2]] != pilots[1::2]:
            raise LamafdError(
                f"dmrs_length is 2, but dmrs_symbols {pilots} are not pairs of neighbours. List "
                "both symbols of each position, as in [2, 3, 10, 11]."
            )
        if (count := len(pilots) // self.dmrs_length) > MOST_POSITIONS:
            raise LamafdError(
                f"dmrs_symbols {pilots} are {count} positions. Give at most {MOST_POSITIONS}."
            )
        if len(pilots) == len(self.symbols) and self.cdm_groups == CDM_GROUPS[self.dmrs_type]:
            raise LamafdError(
                "the pilots leave no room for data. Give the allocation more symbols."
            )

    def _check_ports(self) -> None:
        ports, groups = [layer.port for layer in self.layers], CDM_GROUPS[self.dmrs_type]
        for port in ports:
            if ports.count(port) > 1:
                raise LamafdError(f"two layers have port {port}. Give each a port of its own.")
            if port >= (count := 2 * groups * self.dmrs_length):
                raise LamafdError(
                    f"port {port} does not exist with dmrs_type {self.dmrs_type} and dmrs_length "
                    f"{self.dmrs_length}, which have the ports 0 to {count - 1}. Type 2 has half "
                    "as many again as type 1, and length 2 twice as many as length 1."
                )
            if (group := port // 2 % groups) >= self.cdm_groups:
                raise LamafdError(
                    f"port {port} is in CDM group {group}, which carries data with cdm_groups = "
                    f"{self.cdm_groups}. Set cdm_groups to at least {group + 1}."
                )


def checked_schedule(design: Design, allocations: object, subcarriers: int) -> list[Allocation]:
    """The allocations of one slot, if they fit each other, the design and a grid of this width."""
    given: list[Any] = list(allocations) if isinstance(allocations, Iterable) else [allocations]
    for number, each in enumerate(given):
        if not isinstance(each, Allocation):
            raise LamafdError(f"allocation {number} is {each!r}. Give a list of Allocation.")
        if problem := _misfit(design, each, subcarriers):
            raise LamafdError(f"allocation {number} {problem}")
    for (i, one), (j, other) in combinations(enumerate(given), 2):
        prb, symbol = max(one.first_prb, other.first_prb), max(one.symbols[0], other.symbols[0])
        if all(
            prb < each.first_prb + each.prbs and symbol in each.symbols for each in (one, other)
        ):
            raise LamafdError(
                f"allocations {i} and {j} overlap, from PRB {prb} and symbol {symbol} on. Layers "
                "that share PRBs and symbols belong in one allocation, each with its own port."
            )
    return given


def _misfit(design: Design, allocation: Allocation, subcarriers: int) -> str | None:
    end, layers = allocation.first_prb + allocation.prbs, len(allocation.layers)
    largest = max((each.modulation for each in allocation.layers), key=BITS_PER_SYMBOL.__getitem__)
    if layers > design.users:
        return (
            f"has {layers} layers, but the design has {counted(design.users, 'user')}. "
            f"Use {setting(users=layers)}."
        )
    if BITS_PER_SYMBOL[largest] > BITS_PER_SYMBOL[design.modulation]:
        return (
            f"has {largest}, but the design stops at {design.modulation}. "
            f"Use {setting(modulation=largest)}."
        )
    if PRB * end > subcarriers:
        return (
            f"needs {PRB * end} subcarriers, for PRBs {allocation.first_prb} to {end - 1}, but the "
            f"grid is too narrow: it has {subcarriers}. first_prb counts from the grid's first PRB."
        )
    if end > design.prbs:
        remedy = f"Use {setting(prbs=end)}." if end <= MOST_PRBS else "No carrier is that wide."
        return f"ends with PRB {end - 1}, but the design has {design.prbs} PRBs. {remedy}"
    return None


def _set(frozen: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _layers(layers: object) -> tuple[Layer, ...]:
    given = tuple(layers) if isinstance(layers, Iterable) else (layers,)
    if not given or not all(isinstance(each, Layer) for each in given):
        raise LamafdError(f'layers is {layers!r}. Give a list such as [Layer(0, "qpsk")].')
    return given


def _symbols(name: str, symbols: object) -> tuple[int, ...]:
    if isinstance(symbols, str) or not isinstance(symbols, Iterable):
        raise LamafdError(f"{name} is {symbols!r}. List the symbols' numbers, which count from 0.")
    given = sorted(whole(f"a symbol in {name}", each, 0, SYMBOLS - 1) for each in symbols)
    if not given or len(set(given)) < len(given):
        raise LamafdError(f"{name} is {given}. List at least one symbol, and none twice.")
    return tuple(given)


def _run(symbols: tuple[int, ...]) -> range:
    run = range(symbols[0], symbols[-1] + 1)
    if len(run) > len(symbols):
        raise LamafdError(
            f"symbols {list(symbols)} have a gap. List every symbol of the allocation, those with "
            "pilots too."
        )
    return run
