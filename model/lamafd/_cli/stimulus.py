"""The stimulus of `vectors`, `verify` and `export`: from their options to files."""

from dataclasses import dataclass
from pathlib import Path

from lamafd._channels.capture import load_capture
from lamafd._cli import options
from lamafd._cli.console import USER, say, warn
from lamafd._cli.curves import warn_of_floor
from lamafd._codegen.constants import summary
from lamafd._errors import LamafdError, counted
from lamafd._spec.design import Design
from lamafd._spec.schedule import MIXED
from lamafd._vectors.manifest import Manifest
from lamafd._vectors.plan import Plan, plan_capture, plan_corners, plan_random


@dataclass(frozen=True)
class StimulusOptions:
    vectors: int | None = None
    seed: int | None = None
    snr: str | None = None
    modulations: str | None = None
    active_clusters: str | None = None
    capture: Path | None = None
    channel: options.ChannelOptions = options.PLAIN_CHANNEL
    corners: bool = False

    def plan(self, design: Design, usual_vectors: int = options.DEFAULT_VECTORS) -> Plan:
        schedule = options.chosen_schedule(design, self.modulations, self.active_clusters)
        seed = options.chosen_seed(self.seed)
        if not self.corners and self.capture is None:
            source = self.channel.model(design.antennas, design.users)
            snrs = options.parse_snr(self.snr)
            return plan_random(design, source, schedule, self.vectors or usual_vectors, seed, snrs)

        axes = self.channel.axes if self.capture else None
        if (
            self.snr
            or self.channel != options.ChannelOptions(axes=axes)
            or (self.corners and self.capture)
        ):
            raise LamafdError(
                f"--{'corners' if self.corners else 'capture'} brings its own channels and noise. "
                "Leave out --snr and the other options for those."
            )
        if self.capture is None:
            return plan_corners(design, schedule, self.vectors, seed)
        named = self.modulations not in (None, MIXED)
        capture = load_capture(self.capture, design.antennas, design.users, axes, USER, not named)
        if self.modulations == MIXED and capture.modulation is None:
            warn(
                "--modulations mixed draws modulations that the capture's users did not send. "
                "Name theirs, or save their bits per symbol in the capture, as Qm."
            )
        return plan_capture(design, capture, schedule, self.vectors, seed)


def introduce(manifest: Manifest, as_json: bool) -> None:
    warn_of_floor(manifest.design)
    if as_json:
        return
    snrs = ", ".join(f"{snr:g}" for snr in manifest.snr_db)
    say(f"Design   {summary(manifest.design)}")
    say(f"Channel  {manifest.channel}")
    if schedule := manifest.schedule.description(manifest.design):
        say(f"Run time {schedule}")
    say(
        f"Vectors  {manifest.vectors:,} on {counted(manifest.channels, 'channel')}"
        f"{f' at {snrs} dB' if snrs else ''}, seed {manifest.seed}"
    )
