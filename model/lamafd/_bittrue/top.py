"""The whole core, on the integers of its ports."""

from collections.abc import Sequence

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.fusion import Fused, fusion
from lamafd._bittrue.gram import gram
from lamafd._bittrue.lama import lama
from lamafd._bittrue.lama_lmmse import lama_lmmse
from lamafd._bittrue.lmmse import lmmse
from lamafd._bittrue.mrc import mrc
from lamafd._bittrue.node import node
from lamafd._bittrue.weigh import Vote, weigh
from lamafd._spec.design import core_of, equalizer_of

_ALGORITHMS = {"lama": lama, "zf": lmmse, "lmmse": lmmse, "lama_lmmse": lama_lmmse}


def vote(
    path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, modulation: Ints, antennas: int
) -> Vote:
    """One equalizer's (ρz, ρ), from the G and m of this many antennas."""
    algorithm = _ALGORITHMS[equalizer_of(path.design).algorithm]
    return weigh(path, *algorithm(path, gram, mrc, n0, modulation, antennas))


def top(
    path: Datapath, h: Complex, y: Complex, n0: Fixed, modulation: Ints, active: Sequence[int]
) -> Fused:
    """h is (..., B, U), y is (..., B), and n0 is (..., C): each cluster is told its own.

    The modulations' codes are (..., U). Only the `active` clusters count.
    """
    design = path.design
    grams, mrcs, votes = [], [], []
    for c in active:
        inside, rows = path.inside(f"cluster{c}"), core_of(design).cluster_rows[c]
        grams.append(gram(inside, h[..., rows, :]))
        mrcs.append(mrc(inside, h[..., rows, :], y[..., rows]))
        if not core_of(design).pooled:
            antennas = design.cluster_sizes[c]
            votes.append(vote(inside, grams[-1], mrcs[-1], n0[..., c], modulation, antennas))
    if core_of(design).pooled:
        root, antennas = path.inside("root"), sum(design.cluster_sizes[c] for c in active)
        sums = root.narrow("gram", node(grams)), root.narrow("mrc", node(mrcs))
        votes.append(vote(root, *sums, n0[..., active[0]], modulation, antennas))
    total = Vote(node([each.weighted for each in votes]), node([each.rho for each in votes]))
    return fusion(path, total, modulation)
