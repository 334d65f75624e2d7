"""Every record by name, and those that a design uses."""

from collections.abc import Iterable

from lamafd._spec.chain import blocks_of
from lamafd._spec.design import Design
from lamafd._spec.fields import Record
from lamafd._spec.inverse_records import INVERSE_RECORDS
from lamafd._spec.lama_records import LAMA_RECORDS
from lamafd._spec.receiver.chain import RECEIVER_RECORDS
from lamafd._spec.receiver.root import ROOT_RECORDS
from lamafd._spec.records import SHARED_RECORDS


def _with_parts(records: Iterable[Record]) -> dict[str, Record]:
    return {part.name: part for record in records for part in record.with_parts()}


RECORDS = _with_parts(
    [*SHARED_RECORDS, *LAMA_RECORDS, *INVERSE_RECORDS, *RECEIVER_RECORDS, *ROOT_RECORDS]
)


def records_of(design: Design) -> list[Record]:
    """Each comes after the records inside it."""
    blocks = blocks_of(design)
    ports = [port for block in blocks for port in (*block.inputs.values(), *block.outputs.values())]
    carried = (RECORDS[port.record] for port in ports if port.record)
    return list(_with_parts([*SHARED_RECORDS, *carried]).values())
