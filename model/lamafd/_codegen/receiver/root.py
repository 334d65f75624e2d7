"""The constants of the blocks in _spec/receiver/root.py."""

from lamafd._codegen.table import BlockConstants, Table
from lamafd._receiver import offsets
from lamafd._spec.design import Design
from lamafd._spec.receiver.root import SYMBOL_TIME
from lamafd._spec.tags import SYMBOL_WIDTH


def add_constants(design: Design, constants: BlockConstants) -> None:
    arctangents = offsets.arctangents(design)
    constants.sizes |= {
        "tag_symbol_bits": SYMBOL_WIDTH,
        "tone_octaves": offsets.tone_octaves(design),
        "tone_steps": len(arctangents.raw),
        "tone_turn_bits": offsets.turn_bits(design),
        "tone_weight_octaves": offsets.weight_octaves(design),
        "fine_step_bits": offsets.fine_bits(design),
    }
    constants.formats |= {"tone": offsets.tone_format(design), "symbol_time": SYMBOL_TIME}
    constants.tables["tone_angle"] = Table.of(arctangents)
