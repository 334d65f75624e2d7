"""A received slot as files for NumPy and MATLAB, with the same names and shapes in both."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lamafd._receive import Received
from lamafd._spec.allocation import PRB, Allocation
from lamafd._spec.allocation_file import SlotSchedule
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, stored_settings
from lamafd._spec.dmrs import data_elements

LLR_FORMAT_VERSION = 1
NPZ, MAT = "llrs.npz", "llrs.mat"
README = f"""\
An LLR is ln(P(0) / P(1)), so a positive one means 0. The LLRs are not descrambled.
llr is (data elements, layers, bits), with the layers in the schedule's order.
This is the codeword of a user who has the first two layers of the first allocation:

NumPy:  f = numpy.load("{NPZ}")
        llr, bits = f["allocation0.llr"], f["allocation0.bits"]
        codeword = llr[:, [0, 1], :bits[0]].ravel()
MATLAB: f = load('{MAT}'); a = f.allocation(1);
        codeword = reshape(permute(a.llr(:, [1 2], 1:a.bits(1)), [3 2 1]), [], 1);
"""
_OF_A_RESULT = (
    *("llr", "z", "variance", "saturated", "noise"),
    *("sinr_db", "timing_offset", "frequency_offset", "pilots_found"),
)


def write_llrs(
    folder: Path,
    design: Design,
    schedule: SlotSchedule,
    results: Sequence[Received],
    settings: Mapping[str, Any],
) -> None:
    """`settings` are the other values that the results depend on."""
    from scipy.io import savemat  # slow to import

    resolved = design.resolved()
    common: dict[str, Any] = {
        "format_version": LLR_FORMAT_VERSION,
        "readme": README,
        "design": json.dumps(stored_settings(resolved)),
        **{key: value for key, value in vars(schedule).items() if key != "allocations"},
        **settings,
    }
    formats = dict(resolved.formats)
    allocations = [_arrays(*pair) for pair in zip(schedule.allocations, results, strict=True)]

    tables = {"formats": formats} | {f"allocation{n}": each for n, each in enumerate(allocations)}
    flat: dict[str, Any] = {
        f"{name}.{key}": each for name, table in tables.items() for key, each in table.items()
    }
    np.savez(folder / NPZ, **common, **flat)

    rows = [tuple(_for_matlab(each).values()) for each in allocations]
    structs = np.array(rows, [(key, object) for key in allocations[0]])
    savemat(folder / MAT, _for_matlab(common) | {"formats": formats, "allocation": structs})


def _arrays(allocation: Allocation, result: Received) -> dict[str, Any]:
    symbol, subcarrier = np.nonzero(data_elements(allocation))
    return {
        **{name: getattr(result, name) for name in _OF_A_RESULT},
        "channel": result.channel.astype(np.complex64),
        "port": [layer.port for layer in allocation.layers],
        "bits": [BITS_PER_SYMBOL[layer.modulation] for layer in allocation.layers],
        "first_prb": allocation.first_prb,
        "symbol": symbol,
        "subcarrier": PRB * allocation.first_prb + subcarrier,
    }


def _for_matlab(table: Mapping[str, Any]) -> dict[str, Any]:
    """Whole numbers become doubles, since MATLAB rounds every expression that has an integer."""
    return {
        key: np.asarray(value, float) if np.asarray(value).dtype.kind == "i" else value
        for key, value in table.items()
    }
