"""Runs golden vectors through the C++ engine, which shares no arithmetic with the Python model."""

import numpy as np

from lamafd._arrays import Ints
from lamafd._engine.build import load_engine
from lamafd._engine.run import Results, run_engine
from lamafd._spec.design import Design
from lamafd._spec.uplink import Uplink
from lamafd._vectors.beats import result_beats
from lamafd._vectors.golden import Golden
from lamafd._vectors.slot_golden import SlotGolden

NAME = "C++ engine"


class EngineCannotRun(Exception):
    """The model then does the engine's work, and to check that would compare it with itself."""


def engine_streams(golden: Golden) -> dict[str, Ints]:
    """Each output stream's beats. The engine is the equalizer: the estimator has only its model."""
    if isinstance(golden, SlotGolden):
        return golden.model_outputs(_on_engine)[0]
    return {"z": engine_outputs(golden)}


def _on_engine(design: Design, uplink: Uplink) -> Results:
    engine = load_engine()
    if engine is None:
        raise EngineCannotRun("it could not be compiled, which needs g++")
    out = run_engine(engine, design, uplink, jobs=1)
    if out is None:
        raise EngineCannotRun("this design's sums are too wide for its 52 bits")
    return out


def engine_outputs(golden: Golden) -> Ints:
    """The beats of z. The engine has no streams, so tags and framing follow from the stimulus."""
    design, active = golden.design, golden.manifest.schedule.active_clusters
    beats = []
    for batch in golden.batches():
        n0 = batch.n0.value[..., list(active)]
        if (n0 != n0[..., :1]).any():
            raise EngineCannotRun(
                "it takes one N0 for all clusters, and these vectors have several"
            )
        uplink = Uplink(batch.h.value, batch.y.value, n0[..., 0], batch.modulation, active)
        out = _on_engine(design, uplink)
        beats.append(result_beats(design, out, batch.tags, batch.bad_frame))
    return np.concatenate(beats)
