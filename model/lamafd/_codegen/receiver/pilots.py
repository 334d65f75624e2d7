"""The constants of the blocks in _spec/receiver/pilots.py."""

from lamafd._codegen.table import BlockConstants
from lamafd._spec.design import Design


def add_constants(design: Design, constants: BlockConstants) -> None:
    pass
