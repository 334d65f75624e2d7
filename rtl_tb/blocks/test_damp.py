import cocotb
import numpy as np

from lamafd._bittrue.damp import damp
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Fixed
from lamafd._spec.formats import Format
from rtl_tb.blocks.packing import bits
from rtl_tb.drivers.streams import DESIGN, PARAMETERS, check_pipeline


@cocotb.test()
async def blends_every_pair_of_values(dut):
    fmt = Format(bool(PARAMETERS["SIGNED"]), PARAMETERS["WIDTH"], 0)
    every = np.arange(fmt.min_raw, fmt.max_raw + 1)
    new, old = (Fixed(raw, fmt) for raw in np.meshgrid(every, every))
    blend = damp(Datapath(DESIGN), "s", new, old)
    await check_pipeline(
        dut, {"new_i": bits(new), "old_i": bits(old)}, {"value_o": (3, bits(blend))}
    )
