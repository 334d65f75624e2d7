"""What the layers of a PUSCH allocation send."""

import numpy as np

from lamafd._arrays import Complexes
from lamafd._spec.allocation import Allocation
from lamafd._spec.dmrs import cdm_group, data_elements, pilot_elements, pilot_phases


def sent_grids(
    allocation: Allocation, symbols: Complexes, slot: int, first_crb: int = 0
) -> Complexes:
    """(layers, 14, the allocation's subcarriers), from the data's QAM symbols (N, layers)."""
    data = data_elements(allocation)
    grids = np.zeros((len(allocation.layers), *data.shape), complex)
    grids[:, data] = symbols.T
    for grid, layer in zip(grids, allocation.layers, strict=True):
        group = cdm_group(allocation.dmrs_type, layer.port)
        pilots = np.exp(2j * np.pi * pilot_phases(allocation, layer, slot, first_crb))
        grid.T[pilot_elements(allocation, group)] = np.sqrt(allocation.cdm_groups) * pilots
    return grids
