"""The whole core, on the integers of its ports."""

from lamafd._bittrue.cluster import cluster
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.fusion import Fused, fusion


def top(path: Datapath, h: Complex, y: Complex, n0: Fixed) -> Fused:
    """h is (..., B, U), y is (..., B) and n0 is (..., C): each cluster is told its own."""
    votes = [
        cluster(path.inside(f"cluster{c}"), h[..., rows, :], y[..., rows], n0[..., c])
        for c, rows in enumerate(path.design._cluster_rows)
    ]
    return fusion(path, votes)
