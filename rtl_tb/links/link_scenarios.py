"""The scenarios of each of a link's blocks."""

from rtl_tb.links.frame_scenarios import pack_scenarios, unpack_scenarios
from rtl_tb.links.ingress_scenarios import ingress_scenarios
from rtl_tb.links.node_scenarios import node_scenarios

SCENARIOS = {
    "node": node_scenarios,
    "ingress": ingress_scenarios,
    "pack": pack_scenarios,
    "unpack": unpack_scenarios,
}
