"""Which designs the bit-true model and the hardware cover."""

from lamafd._errors import LamafdError
from lamafd._spec.default_formats import too_wide
from lamafd._spec.design import Design, core_of, equalizer_of

MAX_CLUSTERS = 32
MAX_ITERATIONS = 32
MAX_GRID_ANTENNAS = 256  # in a cluster: the estimator's sums then fit a double's 53 bits


def has_hardware(design: Design) -> bool:
    return _obstacle(design) is None


def require_hardware(design: Design) -> None:
    """Refuses a design that exists in floating point only."""
    if obstacle := _obstacle(design):
        raise LamafdError(obstacle)


def _obstacle(design: Design) -> str | None:
    grid_antennas = max(design.cluster_sizes) * core_of(design).grid
    for key, value, most in (
        ("clusters", len(design.cluster_sizes), MAX_CLUSTERS),
        ("iterations", core_of(design).stages, MAX_ITERATIONS),
        ("antennas in a cluster", grid_antennas, MAX_GRID_ANTENNAS),
    ):
        if value > most:
            return (
                f"the design has {value} {key}. For the bit-true model and the hardware, "
                f"choose at most {most}."
            )
    core = core_of(design)
    votes = len(core.equalizer_sizes)
    return too_wide(equalizer_of(design), core.formats, design.users, votes) or None
