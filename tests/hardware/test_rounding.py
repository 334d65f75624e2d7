"""The kernel and the RTL round as fxpmath does. tests/bittrue/test_fixed.py does the model."""

import subprocess
from itertools import product

import numpy as np
import pytest
from fxpmath import Fxp

from designs import BARE
from lamafd._codegen.sources import source_root, write_rtl
from lamafd._spec.formats import Format
from lamafd._system.tools import hls_headers

# From formats that have no bit in common at the fine end, to none at the coarse end.
PAIRS = [
    (Format(signs[0], wide, 2), Format(signs[1], short, 2 - dropped))
    for signs in product((True, False), repeat=2)
    for wide, short in product((1, 2, 3, 4), (2, 3, 4))
    for dropped in range(-short - 1, wide + 4)
]
# AMD's integers change their storage at 32 and 64 bits.
LONG_PAIRS = [
    (Format(True, 4, 2), Format(True, short, 2 - dropped))
    for short in (2, 24)
    for dropped in (-70, -61, -60, -59, -29, -28, -27, 5, 30, 31, 32, 62, 63, 64, 70)
]

PROGRAM = """
#include <cstdio>
#include "arithmetic.hpp"
using namespace lamafd;
template <class From, class To> void every_input() {
  for (int bits = 0; bits < 1 << From::width; ++bits) {
    bool saturated = false;
    const To value = narrow<To>(from_bits<From>(bits), saturated);
    std::printf("%%d %%d ", to_bits(value).to_int(), saturated);
  }
  std::puts("");
}
int main() { %s }
"""

BENCH = """
module every_input #(parameter TURN = 0, SIGNED = 0, IN_W = 1, IN_F = 0, OUT_W = 2, OUT_F = 0);
  logic clk = 0, saturated;
  logic [IN_W-1:0] exact;
  logic [OUT_W-1:0] value;
  lamafd_narrow #(1, SIGNED, IN_W, IN_F, OUT_W, OUT_F) u (clk, 1'b1, exact, value, saturated);
  initial begin
    #(1000 * TURN);
    for (int bits = 0; bits < 1 << IN_W; bits++) begin
      exact = bits;
      #1 clk = 1;
      #1 clk = 0;
      $write("%%0d %%0d ", value, saturated);
    end
    $display;
  end
endmodule
module bench; %s endmodule
"""


def expected(wide, short):
    """The result's bits and its flag, for each pattern of the input's bits in turn."""
    raw = np.arange(1 << wide.width)
    raw = np.where(raw > wide.max_raw, raw - len(raw), raw)
    lsbs = np.clip(raw * wide.lsb / short.lsb, -(2.0**30), 2.0**30)  # fxpmath has only 53 bits
    rounded = Fxp(lsbs, short.signed, short.width, 0, rounding="nearest_posinf").val.astype(int)
    saturated = (lsbs - rounded >= 0.5) | (lsbs - rounded < -0.5)
    return np.column_stack([rounded % (1 << short.width), saturated]).ravel().tolist()


def check(command, pairs):
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    for (wide, short), line in zip(pairs, lines, strict=True):
        assert [*map(int, line.split())] == expected(wide, short), f"from {wide} to {short}"


def test_the_oracle_rounds_ties_up_and_saturates():
    values, flags = np.reshape(expected(Format(True, 4, 1), Format(True, 3, 0)), (-1, 2)).T
    # 0, 0.5 … 3.5, and then −4, −3.5 … −0.5
    assert values.tolist() == [
        n % 8 for n in (0, 1, 1, 2, 2, 3, 3, 3, -4, -3, -3, -2, -2, -1, -1, 0)
    ]
    assert np.flatnonzero(flags).tolist() == [7]


@pytest.mark.parametrize(
    "pairs",
    [
        pytest.param(PAIRS[::41], id="a few"),
        pytest.param(PAIRS[::7] + LONG_PAIRS, id="many", marks=pytest.mark.slow),
        pytest.param(PAIRS + LONG_PAIRS, id="all", marks=pytest.mark.sweep),
    ],
)
def test_the_kernel_narrows_every_value_between_small_formats(pairs, tmp_path):
    def cpp(fmt):
        return f"ap_{'u' * (not fmt.signed)}fixed<{fmt.width}, {fmt.width - fmt.fraction}"

    calls = (f"every_input<{cpp(a)}>, {cpp(b)}, AP_RND, AP_SAT>>();\n" for a, b in pairs)
    (tmp_path / "main.cpp").write_text(PROGRAM % "".join(calls))
    includes = [f"-I{folder}" for folder in (source_root() / "hls").glob("*/")]
    compiler = ["g++", "-std=c++14", "-isystem", hls_headers(), *includes]
    subprocess.run([*compiler, "main.cpp"], cwd=tmp_path, check=True)
    check([tmp_path / "a.out"], pairs)


def test_the_rtl_narrows_every_value_between_small_formats(tmp_path):
    pairs = [(wide, short) for wide, short in PAIRS + LONG_PAIRS if wide.signed == short.signed]
    sizes = [(int(a.signed), a.width, a.fraction, b.width, b.fraction) for a, b in pairs]
    instances = (f"every_input #{(n, *each)} u{n} ();" for n, each in enumerate(sizes))
    (tmp_path / "bench.sv").write_text(BENCH % "\n".join(instances))
    sources = [*write_rtl(BARE, tmp_path / "rtl"), "bench.sv"]
    subprocess.run(["iverilog", "-g2012", "-s", "bench", *sources], cwd=tmp_path, check=True)
    check(["vvp", tmp_path / "a.out"], pairs)


@pytest.mark.slow
def test_a_design_that_drops_more_bits_than_a_sum_has_is_verified(lamafd_command):
    formats = ("w=u3/3", "var=u2/7", "interference=u2/1")
    settings = ["--set=equalizer=lama-lmmse", *(f"--set=formats.{each}" for each in formats)]
    run = lamafd_command("verify", "tiny", *settings, "--sim", "icarus", "--vectors", 20)
    assert run.status == 0, run.out + run.err
