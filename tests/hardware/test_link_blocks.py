"""A link's blocks keep the rules of docs/links.md, in both languages."""

import pytest

from hardware_runs import LINK_BLOCKS
from kernel_scenarios import run_kernel_scenarios
from marks import sweep_except
from simulation import run_scenarios

CASES = [(block, name) for block, cases in LINK_BLOCKS.items() for name in cases]
IN_CI = [("node", "pd"), ("ingress", "pd"), ("pack", "pd"), ("unpack", "pd")]


@pytest.mark.parametrize(("block", "name"), sweep_except(CASES, quick=IN_CI))
def test_the_rtl_passes_its_scenarios(block, name, tmp_path):
    run_scenarios("icarus", block, *LINK_BLOCKS[block][name], tmp_path)


@pytest.mark.sweep
def test_the_node_does_so_on_verilator_too(tmp_path):
    run_scenarios("verilator", "node", *LINK_BLOCKS["node"]["pd"], tmp_path)


@pytest.mark.parametrize(("block", "name"), sweep_except(CASES, in_ci=IN_CI))
def test_the_kernel_passes_the_same_scenarios(block, name, tmp_path):
    run_kernel_scenarios(block, *LINK_BLOCKS[block][name], tmp_path)
