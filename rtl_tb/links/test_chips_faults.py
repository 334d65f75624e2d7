"""The tops for separate chips, with faults at random places of their links."""

import cocotb
import numpy as np

from lamafd._spec.design import core_of
from rtl_tb.drivers.streams import BEATS, DESIGN
from rtl_tb.links.faults import random_faults
from rtl_tb.links.wires import wired


@cocotb.test()
async def every_output_without_a_flag_is_right(dut):
    core, wires = await wired(dut)
    run = random_faults(DESIGN)
    for number, wire in enumerate(wires):
        wire.inject([(f.frame, f.kind, f.place) for f in run.faults if f.wire == number])
    wires[-1].spare_fields = False  # a flagged vector may hold beats of a repeated G
    # A node waits for a link that it still drops, for as long as a channel lasts.
    core.patience += 8 * DESIGN.vectors_per_channel * BEATS
    await core.run(run.inputs, len(run.expected) // BEATS, stall_seed=1)

    assert core.outputs.shape == run.expected.shape
    flags = core.outputs[:, core.z_frame.columns["bad_frame"]].reshape(-1, BEATS)
    if core_of(DESIGN).compact:  # on the exact link, the flag may rise in mid-vector
        assert (flags == flags[:, :1]).all()
    trusted = np.repeat(flags[:, -1] == 0, BEATS)
    np.testing.assert_array_equal(core.outputs[trusted], run.expected[trusted])
    run.check_flags(flags[:, -1])
