"""The cycles that a design takes, and how busy that keeps each block's multipliers."""

from dataclasses import dataclass

from lamafd._spec.design import Design
from lamafd._spec.link import Link
from lamafd._spec.parallelism import matrix_cycles


@dataclass(frozen=True)
class Multipliers:
    """Of one block, in all its instances. Products with a constant are left out."""

    count: int
    products: float  # for each vector, without padding

    def busy(self, cycles: float) -> float:
        return self.products / (self.count * cycles)


def cycles_per_vector(design: Design) -> float:
    """Those of the slowest block or port, in the steady state."""
    users, vectors, hardware = design.users, design.vectors_per_channel, design._parallelism
    antennas = max(design.cluster_sizes)
    sweep = matrix_cycles(users, users, hardware.lama_lanes) if design._stages > 1 else users
    normalising = matrix_cycles(users, users, hardware.normalise_lanes)
    channel = max(
        vectors * max(antennas // hardware.antennas_per_beat, sweep),
        matrix_cycles(antennas, users, hardware.gram_rows),
        normalising,
        (normalising + 4) / 2,  # gram's two banks are held while its pipeline fills
        vectors * users + Link.of(design).gram_beats,
    )
    return channel / vectors


def multipliers(design: Design) -> dict[str, Multipliers]:
    users, hardware, tracked = design.users, design._parallelism, design._tracked
    clusters, equalizers = len(design.cluster_sizes), len(design._equalizer_sizes)
    channels, later = 1 / design.vectors_per_channel, equalizers * (design._stages - 1)
    varies = design._gain_varies
    per_entry, per_column = 2 * varies + 2 * tracked, 4 + varies
    blocks = {
        "gram": Multipliers(
            clusters * min(hardware.gram_rows, users) * (users + 1),
            design.antennas * users * (users + 1) * channels,
        ),
        "mrc": Multipliers(
            clusters * 4 * users * hardware.antennas_per_beat, 4 * users * design.antennas
        ),
        "normalise": Multipliers(
            equalizers * (per_entry * hardware.normalise_lanes + varies),
            equalizers * users * (per_entry * users + varies) * channels,
        ),
        "start": Multipliers(equalizers * 2 * varies, equalizers * 2 * varies * users),
        "cancel": Multipliers(
            later * (per_column * hardware.lama_lanes + 3), later * users * (per_column * users + 3)
        ),
        "weigh": Multipliers(equalizers * 2, equalizers * 2 * users),
        "fusion": Multipliers(2, 2 * users),
    }
    return {name: block for name, block in blocks.items() if block.count}
