"""What the clusters must send to the central unit, which is why the paper decentralizes."""

from dataclasses import dataclass

from lamafd._spec.design import Design, core_of


@dataclass(frozen=True)
class Traffic:
    """For each vector, from all clusters together. What is sent once a channel is spread out."""

    content: str
    values: float  # real numbers
    bits: float  # in the design's formats


def interconnect_traffic(design: Design) -> dict[str, Traffic]:
    antennas, users = design.antennas, design.users
    links, per_vector = len(design.cluster_sizes), 1 / design.vectors_per_channel

    def traffic(content: str, **values: float) -> Traffic:
        bits = sum(
            count * core_of(design).formats[signal].width for signal, count in values.items()
        )
        return Traffic(content, sum(values.values()), bits)

    return {
        "raw": traffic("raw samples: y", y=2 * antennas),
        "raw_with_channel": traffic(
            "raw samples: y and H", y=2 * antennas, h=2 * antennas * users * per_vector
        ),
        "pd": traffic(
            "PD: m and half of G", mrc=links * 2 * users, gram=links * users**2 * per_vector
        ),
        "fd": traffic("FD: ρz and ρ", weighted=links * 2 * users, rho=links * users),
    }
