"""Small designs that take a grid. Between them they have FD and PD, both links and odd sizes."""

from lamafd import Design


def _grid(**keys):
    return Design(input="grid", **keys)


GRID = {
    "grid-one": _grid(antennas=1, users=1, clusters=1, equalizer="mrc", prbs=1),
    "grid-two": _grid(
        antennas=2,
        users=2,
        clusters=2,
        equalizer="lmmse",
        architecture="pd",
        link="compact",
        prbs=3,
    ),
    "grid-pd": _grid(
        antennas=4,
        users=3,
        clusters=2,
        modulation="64qam",
        equalizer="lama-lmmse",
        architecture="pd",
        link="compact",
        prbs=5,
        hardware={"antennas_per_beat": 2, "users_per_beat": 2},
    ),
    "grid-fd": _grid(
        antennas=5, users=2, clusters=(3, 2), modulation="16qam", equalizer="lmmse", prbs=4
    ),
    "grid-fd-compact": _grid(antennas=6, users=2, clusters=3, iterations=2, link="compact", prbs=3),
    "grid-13-users": _grid(
        antennas=16,
        users=13,
        clusters=(12, 4),
        modulation="256qam",
        equalizer="zf",
        architecture="pd",
        prbs=3,
        hardware={"antennas_per_beat": 4},
    ),
}
