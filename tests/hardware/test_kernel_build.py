"""What stops the kernel's build, and what it can do without."""

import dataclasses
import re
import subprocess

import pytest

from designs import SMALL
from lamafd._codegen.block_constants import BY_BLOCK, posterior_tables
from lamafd._codegen.sources import source_root, write_hls
from lamafd._spec.blocks import Block, Port, Step
from lamafd._spec.equalizers import EQUALIZERS
from lamafd._spec.link_blocks import WEIGH
from lamafd._system.tools import hls_headers
from simulation import rewrite

# A constant, a bad value for it, and the words that must explain it.
BAD_CONSTANTS = [
    ("kAntennasPerBeat", 4, "kAntennasPerBeat must divide the antennas of every cluster"),
    ("kGramRows", 0, "kNormaliseLanes must be at most kGramRows"),
    ("kLamaLanes", 6, "kNormaliseLanes must divide kLamaLanes"),
    ("kModulation", 2, "tables must have an entry for each cell of each modulation"),
    ("kLlrs", 4, "one LLR for each bit of a symbol"),
    ("kLinkLanes", 4, "a link must have lanes for its users"),
    ("kClusters", 8, "lanes must be wide enough for the sum over all clusters"),
    ("kMatrixBanks", 0, "at least one bank"),
    ("kDamping", 257, "the damping factor must be above 0, and at most 1"),
    ("kCluster0NominalGain", -1, "must be the bits of a gain_t"),
]

OTHER_STAGE = """
#include "posterior.hpp"
#include "stage.hpp"
namespace lamafd {
template <int kId>
void other(hls::stream<GramBeat>& grams, hls::stream<Group<MrcBeat>>& in,
           hls::stream<Group<Equalized>>& out) {
  Equalized user;
  user.flags = in.read().user[0].flags;
  user.rho = 1;
  user.z = {1, 1};
  user.flags.label = grams.read().label;
  user.z.re = posterior(user.z, user.rho, user.flags).s.re;
  write_to(out, {{user}});
}
}
"""


def compiled(folder, unit):
    warnings = ["-Wall", "-Wextra", "-Werror", "-Wno-unknown-pragmas"]
    command = ["g++", "-std=c++14", "-fsyntax-only", *warnings, "-isystem", hls_headers(), unit]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.slow
def test_a_bad_parameter_stops_the_build_with_its_rule(tmp_path):
    write_hls(SMALL["odd"], tmp_path)
    generated = [tmp_path / "constants.hpp", tmp_path / "lamafd_top.cpp"]
    for name, value, _ in BAD_CONSTANTS:
        rewrite(generated, rf"\b{name} = \d+;", f"{name} = {value};")
    build = compiled(tmp_path, "lamafd_top.cpp")
    assert build.returncode
    failed = "\n".join(re.findall(r"static assertion failed: .*", build.stderr))
    assert [rule for _, _, rule in BAD_CONSTANTS if rule not in failed] == []


def test_another_equalizer_builds_without_lamas_files_and_constants(tmp_path, monkeypatch):
    inputs = {"gram": Port("gram_beat"), "mrc": Port("mrc_beat")}
    other = Block("other", WEIGH.work, inputs, {"out": Port("equalized")})
    chain = [Step(other, ("gram", "mrc"), ("equalized",))]
    equalizer = dataclasses.replace(EQUALIZERS["mrc"], chain=lambda core: chain)
    monkeypatch.setitem(EQUALIZERS, "mrc", equalizer)
    monkeypatch.setitem(BY_BLOCK, "other", (posterior_tables,))
    write_hls(SMALL["mrc"], tmp_path)
    (tmp_path / "other.hpp").write_text(OTHER_STAGE)

    for path in (source_root() / "hls" / "lama").iterdir():
        (tmp_path / path.name).unlink()
    only_with_lamas_blocks = "damping_t|kDamping|kBCap|kNominalTable"
    assert not re.search(only_with_lamas_blocks, (tmp_path / "constants.hpp").read_text())
    signals = ("gain", "a", "w", "noise", "x", "interference", "b", "v", "tau")
    constants = ("kIterations", "kLamaLanes", "kMatrixBanks", "kDamped")
    for name in (*(f"{signal}_t" for signal in signals), *constants):
        rewrite([tmp_path / "constants.hpp"], rf"\b{name}\b", f"without_{name}")
    build = compiled(tmp_path, "lamafd_chips.cpp")
    assert build.returncode == 0, build.stderr[:3000]
