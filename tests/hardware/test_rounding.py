"""The kernel rounds as fxpmath does. tests/bittrue and rtl_tb/test_narrow.py do the other two."""

import subprocess

import numpy as np
from fxpmath import Fxp

from lamafd._codegen.sources import source_root
from lamafd._system.tools import hls_headers

PROGRAM = """
#include <cstdio>
#include "arithmetic.hpp"
using lamafd::narrow;
template <int kWidth> int rounded() {
  using Whole = ap_fixed<kWidth, kWidth, AP_RND, AP_SAT>;
  return narrow<Whole>(ap_fixed<kWidth, kWidth - 3>(7961.625)).to_int();
}
int main() {
  for (int raw = -128; raw < 128; ++raw) {
    const ap_fixed<8, 4> exact = raw / 16.0;
    std::printf("%d ", narrow<ap_fixed<3, 3, AP_RND, AP_SAT>>(exact).to_int());
  }
  std::printf("%d %d %d", rounded<31>(), rounded<32>(), rounded<33>());
}
"""


def test_the_kernel_rounds_ties_up_and_drops_bits_toward_minus_infinity(tmp_path):
    (tmp_path / "main.cpp").write_text(PROGRAM)
    includes = [
        "-isystem",
        hls_headers(),
        *(f"-I{folder}" for folder in (source_root() / "hls").glob("*/")),
    ]
    subprocess.run(["g++", "-std=c++14", *includes, "main.cpp"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, check=True).stdout
    *narrowed, in_31, in_32, in_33 = map(int, printed.split())

    exact = np.arange(-128, 128) / 16
    expected = Fxp(exact, True, 3, 0, rounding="nearest_posinf", overflow="saturate")
    assert narrowed == expected.val.tolist()
    result = dict(zip(exact, narrowed, strict=True))
    assert [result[tie] for tie in (-1.5, -0.5, 0.5, 1.5)] == [-1, 0, 1, 2]
    assert result[-3.6875] == -4  # with the half added it is −3.19, which toward zero would be −3
    assert in_31 == in_32 == in_33 == 7962
