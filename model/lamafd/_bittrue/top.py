"""The whole core, on the integers of its ports."""

from collections.abc import Sequence
from dataclasses import replace

from lamafd._arrays import Ints
from lamafd._bittrue.compact import mirror, sent_gram, sent_mrc, sent_vote
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.fusion import Fused, fusion
from lamafd._bittrue.gram import gram
from lamafd._bittrue.lama import lama
from lamafd._bittrue.lama_lmmse import lama_lmmse
from lamafd._bittrue.lmmse import lmmse
from lamafd._bittrue.mrc import mrc
from lamafd._bittrue.node import node
from lamafd._bittrue.rotate import turned_back
from lamafd._bittrue.weigh import Vote, weigh
from lamafd._spec.design import equalizer_of

_ALGORITHMS = {"lama": lama, "zf": lmmse, "lmmse": lmmse, "lama_lmmse": lama_lmmse}


def top(
    path: Datapath,
    h: Complex,
    y: Complex,
    n0: Fixed,
    modulation: Ints,
    active: Sequence[int],
    rotation: Complex | None = None,
) -> Fused:
    """h is (..., B, U), y is (..., B), and n0 is (..., C): each cluster is told its own.

    The modulations' codes are (..., U). Only the `active` clusters count. `rotation` is
    (..., E, U), for each of the E equalizers.
    """

    def equalizer(number: int) -> Datapath:
        return replace(path, rotation=rotation and rotation[..., number, :])

    if path.core.pd:
        return fusion(path, _pd_vote(equalizer(0), h, y, n0, modulation, active), modulation)
    votes = [_cluster_vote(equalizer(c), c, h, y, n0[..., c], modulation) for c in active]
    total = Vote(node([each.weighted for each in votes]), node([each.rho for each in votes]))
    return fusion(path, total, modulation)


def _equalize(
    path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, modulation: Ints, antennas: int
) -> tuple[Complex, Fixed]:
    algorithm = _ALGORITHMS[equalizer_of(path.design).algorithm]
    z, rho = algorithm(path, gram, mrc, n0, modulation, antennas)
    return turned_back(path, z), rho


def _cluster_vote(
    path: Datapath, c: int, h: Complex, y: Complex, n0: Fixed, modulation: Ints
) -> Vote:
    inside, rows = path.inside(f"cluster{c}"), path.core.cluster_rows[c]
    own = inside.apart() if path.core.compact else inside
    front = gram(own, h[..., rows, :]), mrc(own, h[..., rows, :], y[..., rows])
    estimate = _equalize(own, *front, n0, modulation, path.core.cluster_sizes[c])
    if not path.core.compact:
        return weigh(inside, *estimate)
    path.flag_all_if_any(own)  # a frame has one flag
    return sent_vote(inside.inside("link"), *estimate)


def _pd_vote(
    path: Datapath, h: Complex, y: Complex, n0: Fixed, modulation: Ints, active: Sequence[int]
) -> Vote:
    core, root = path.core, path.inside("root")
    grams, halves, mrcs = [], [], []
    for c in active:
        inside, rows = path.inside(f"cluster{c}"), core.cluster_rows[c]
        own = inside.apart() if core.compact else inside
        grams.append(gram(inside, h[..., rows, :]))
        mrcs.append(mrc(own, h[..., rows, :], y[..., rows]))
        if core.compact:
            path.flag_all_if_any(own)  # a frame has one flag, and each row of G is a frame
            halves.append(sent_gram(inside.inside("link_g"), grams[-1]))
            mrcs[-1] = sent_mrc(inside.inside("link_m"), mrcs[-1])
    if core.compact:
        total = root.traced("gram", mirror(root.narrow("gram", node(halves))))
    else:
        total = root.narrow("gram", node(grams))
    sums = total, root.narrow("mrc", node(mrcs))
    antennas = sum(core.cluster_sizes[c] for c in active)
    return weigh(root, *_equalize(root, *sums, n0[..., active[0]], modulation, antennas))
