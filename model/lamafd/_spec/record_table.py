"""Every record by name, those that a design uses, and their table for the docs."""

from collections.abc import Iterable

from lamafd._spec.design import Design
from lamafd._spec.fields import Field, Record
from lamafd._spec.inverse_records import INVERSE_RECORDS
from lamafd._spec.lama_records import LAMA_RECORDS
from lamafd._spec.records import SHARED_RECORDS
from lamafd._spec.workload import chain_of


def _with_parts(records: Iterable[Record]) -> dict[str, Record]:
    return {part.name: part for record in records for part in record.with_parts()}


RECORDS = _with_parts([*SHARED_RECORDS, *LAMA_RECORDS, *INVERSE_RECORDS])


def records_of(design: Design) -> list[Record]:
    """Each comes after the records inside it."""
    blocks = [step.block for step in chain_of(design)]
    ports = [port for block in blocks for port in (*block.inputs.values(), *block.outputs.values())]
    return list(_with_parts([*SHARED_RECORDS, *(RECORDS[port.record] for port in ports)]).values())


def records_markdown() -> str:
    """A table with a row for each record."""
    rows = [
        f"| `{record.name}` | {record.meaning} | {', '.join(map(_mention, record.fields))} |\n"
        for record in RECORDS.values()
    ]
    return "".join(["| record | what it is | fields |\n", "| --- | --- | --- |\n", *rows])


def _mention(field: Field) -> str:
    length = f"[{field.length.name}]" if field.length else ""
    return f"`{field.name}{length}`{' (complex)' * field.complex}"
