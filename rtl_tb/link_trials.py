"""The trials of each of a link's blocks."""

from frame_trials import pack_trials, unpack_trials
from ingress_trials import ingress_trials
from node_trials import node_trials

TRIALS = {
    "node": node_trials,
    "ingress": ingress_trials,
    "pack": pack_trials,
    "unpack": unpack_trials,
}
