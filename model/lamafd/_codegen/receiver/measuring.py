"""The constants of the blocks in _spec/receiver/measuring.py."""

from dataclasses import dataclass, fields
from functools import cache

from lamafd._codegen.receiver.assembler import (
    READY,
    STORE_CYCLES,
    Assembler,
    Operation,
    Unit,
    Value,
)
from lamafd._codegen.table import BlockConstants, Table
from lamafd._receiver import scalars
from lamafd._receiver.measure_program import Program, Results, Settings, Sum
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.receiver.measuring import SCALAR, lag_sum
from lamafd._spec.receiver.numbers import most_layers
from lamafd._spec.tags import MOST_ALLOCATIONS

_STATISTICS = 4 * len(fields(Settings))


@dataclass(frozen=True)
class _Assembled:
    instructions: Table
    second_operands: Table
    lookups: Table
    widths: dict[str, int]  # of an instruction's fields, from its lowest bit on


@cache
def _assembled() -> _Assembled:
    """The program is the same for every design."""
    assembler = Assembler(_STATISTICS)
    words = assembler.inputs
    sums = [Sum(*words[first : first + 3]) for first in range(0, _STATISTICS, 4)]
    results = Program[Value](assembler, sums, Settings(*words[3::4])).run()
    program = assembler.assemble(list(vars(results).values()))
    register = max(each.destination for each in program).bit_length()
    widths = {
        "operation": max(Operation).bit_length(),
        "first": register,
        "immediate": 1,
        "unit": max(Unit).bit_length(),
        "destination": register,
    }
    entries = [0] * len(program)
    for name, width in reversed(widths.items()):
        own = (int(getattr(each, name)) for each in program)
        entries = [entry << width | bits for entry, bits in zip(entries, own, strict=True)]
    seconds = _scalars([each.second for each in program])
    instructions = Table(sum(widths.values()), entries)
    return _Assembled(instructions, seconds, _scalars(assembler.table), widths)


def _scalars(values: list[int]) -> Table:
    return Table(SCALAR.width, [value % (1 << SCALAR.width) for value in values])


def add_constants(design: Design, constants: BlockConstants) -> None:
    core, assembled = core_of(design), _assembled()
    angle_bits = scalars.angle_bits(core.formats["angle"])
    constants.formats |= {"lag_sum": lag_sum(core, design.prbs), "scalar": SCALAR}
    for name, part in (("opcode", "operation"), ("unit_code", "unit"), ("scalar_address", "first")):
        constants.formats[name] = Format(False, assembled.widths[part], 0)
    constants.sizes |= {
        "statistics": _STATISTICS,
        "statistics_depth": 2 * most_layers(core) * _STATISTICS,
        "measured_depth": MOST_ALLOCATIONS * most_layers(core),
        "instructions": len(assembled.instructions.entries),
        "lookups": len(assembled.lookups.entries),
        "store_cycles": STORE_CYCLES,
        "quotient_bits": scalars.QUOTIENT_BITS,
        "polar_steps": scalars.CORDIC_STEPS,
        "polar_angle_bits": angle_bits,
        "toward_root_octaves": max(1 - core.formats["h"].integer, 0),
        **{f"op_{each.name.lower()}": each.value for each in Operation},
        **{f"unit_{each.name.lower()}": each.value for each in Unit},
        **{f"{unit.name.lower()}_ready": cycles for unit, cycles in READY.items()},
        **{f"result_{each.name}": number for number, each in enumerate(fields(Results))},
    }
    constants.tables |= {
        "instruction": assembled.instructions,
        "second_operand": assembled.second_operands,
        "lookup": assembled.lookups,
        "polar_angle": Table(angle_bits, scalars.cordic_angles(angle_bits)),
    }
