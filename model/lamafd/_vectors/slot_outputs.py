"""The model's beats of the ports `z` and `measurements`, for one slot."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import RunLog
from lamafd._engine.run import Results
from lamafd._models import run_readable
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.report import report
from lamafd._receiver.top import Estimated, estimate_allocation
from lamafd._spec.allocation import PRB
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import data_elements
from lamafd._spec.frames import measurements_frame, z_frame
from lamafd._spec.tags import grid_tag
from lamafd._spec.uplink import Uplink
from lamafd._vectors.beats import result_beats
from lamafd._vectors.hexfile import table_of
from lamafd._vectors.manifest import MEASUREMENTS
from lamafd._vectors.slot_beats import SlotInputs

Equalizer = Callable[[Design, Uplink], Results]


def readable(design: Design, uplink: Uplink) -> Results:
    return run_readable(design, uplink, RunLog())


@dataclass(frozen=True)
class SlotOutputs:
    beats: dict[str, Ints]  # by stream
    saturations: Counter[str]


def estimated(
    design: Design, slot: SlotInputs, active: tuple[int, ...]
) -> Iterator[tuple[Estimated, BitTrue]]:
    """The estimator's work on each allocation, with the arithmetic that counted what clipped."""
    for sent in slot.pilots:
        first, rounding = (
            PRB * sent.allocation.first_prb,
            BitTrue(dict(core_of(design).formats), None),
        )
        words = slot.words[..., first : first + PRB * sent.allocation.prbs]
        yield estimate_allocation(design, rounding, sent, words, slot.spacing_khz, active), rounding


def slot_outputs(
    design: Design, slot: SlotInputs, active: tuple[int, ...], equalizer: Equalizer = readable
) -> SlotOutputs:
    z, measured = [np.zeros((0, len(z_frame(design).fields)), np.int64)], list[dict[str, int]]()
    saturations: Counter[str] = Counter()
    for number, (front, rounding) in enumerate(estimated(design, slot, active)):
        allocation, out = slot.allocations[number], equalizer(design, front.uplink)
        saturations.update(rounding.saturations)
        saturations.update(out.saturations)
        own = np.nonzero(front.data.T)
        data = Results(out.z[own], out.variance[own], out.llr[own], out.saturated[own], {})
        subcarriers, symbols = np.nonzero(data_elements(allocation).T)
        tags = grid_tag(slot.sequence, number, 0, 0) + grid_tag(0, 0, 1, 0) * subcarriers + symbols
        z.append(result_beats(design, data, tags, False))
        layers = range(len(allocation.layers))
        steps, variance = (front.delay_steps, front.frequency_steps), data.variance[:, layers]
        fields = report(design, *steps, variance).items()
        measured += [
            {"allocation": number, "layer": u, **{name: each.raw[u] for name, each in fields}}
            for u in layers
        ]
    beats = {"z": np.concatenate(z), MEASUREMENTS: _measurement_beats(design, slot, measured)}
    return SlotOutputs(beats, saturations)


def _measurement_beats(design: Design, slot: SlotInputs, layers: list[dict[str, int]]) -> Ints:
    """Each layer has its raw fields by name. Those that it lacks are 0."""
    frame = measurements_frame(design)
    beats = [{"slot_sequence": slot.sequence} | each for each in layers or [{"no_layer": 1}]]
    beats[-1]["last"] = 1
    return table_of(frame, [np.array([b.get(name, 0) for b in beats]) for name in frame.columns])
