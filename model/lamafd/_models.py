"""The two ways to run the bit-true model. They give the same bits."""

import numpy as np

from lamafd._bittrue.datapath import Datapath, RunLog
from lamafd._bittrue.inputs import quantise_inputs, quantise_rotation
from lamafd._bittrue.top import top
from lamafd._engine.build import load_engine
from lamafd._engine.run import Results, run_engine
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design
from lamafd._spec.uplink import Uplink


def run_compiled(design: Design, uplink: Uplink, jobs: int = 1) -> Results | None:
    """None where there is no engine, or it leaves these inputs to the readable model."""
    require_hardware(design)
    engine = load_engine()
    return run_engine(engine, design, uplink, jobs) if engine else None


def run_readable(design: Design, uplink: Uplink, record: RunLog) -> Results:
    require_hardware(design)
    path = Datapath(design, record)
    inputs = quantise_inputs(path, uplink.h, uplink.y, uplink.n0)
    out = top(
        path, *inputs, uplink.modulation, uplink.active, quantise_rotation(path, uplink.rotation)
    )
    z = out.z.value
    saturated = np.broadcast_to(record.saturated, z.shape).copy()
    return Results(z, out.variance.value, out.llr.value, saturated, record.saturations)


def run_fastest(design: Design, uplink: Uplink, jobs: int = 1) -> Results:
    return run_compiled(design, uplink, jobs) or run_readable(design, uplink, RunLog())
