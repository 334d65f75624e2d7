"""The table of blocks says what the tables declare, and gives the latencies that the RTL has."""

import re
import subprocess

import pytest

from lamafd import Design
from lamafd._codegen.constants import cluster_constants
from lamafd._codegen.sources import write_rtl
from lamafd._spec.chain import instances
from manual import DOCS, ROOT, table

PAGE = DOCS / "development.md"
ROWS = {name.strip("`"): cells for name, *cells in table(PAGE, "block")}
EXAMPLE = Design(antennas=64, users=8, clusters=2)
EQUALIZERS = ["lama-tracked", "lama-lmmse"]


def streaming_blocks(equalizer):
    """Those that compute, with the antennas behind them. The others only carry the data."""
    design = EXAMPLE.replace(equalizer=equalizer)
    return {
        each.block: each.antennas
        for each in instances(design)
        if not each.block.part_of and each.block.name != "node"
    }


def listed(ports):
    return ", ".join(f"`{name}`: `{port.record}`" for name, port in ports.items())


def probe(design, block, antennas):
    """An instance that is never kept waiting, and prints the cycle of its first output."""
    constants = cluster_constants(design, antennas)
    parameters = ", ".join(f".{name.upper()}({constants[name]})" for name in block.constants)
    ports = [
        *(f".{name}_valid_i(1'b1), .{name}_i('0)" for name in block.inputs),
        *(f".{name}_ready_i(1'b1)" for name in block.outputs),
        f".{next(iter(block.outputs))}_valid_o({block.name}_valid)",
    ]
    return f"""
      wire {block.name}_valid;
      lamafd_{block.name} #({parameters}) u_{block.name} (.clk_i, .rst_i, {", ".join(ports)});
      initial begin
        do @(posedge clk_i); while (rst_i || {block.name}_valid !== 1'b1);
        $display("latency {block.name} %0d", cycle);
      end"""


def test_each_block_has_a_row_with_its_ports_and_a_bench_of_its_name():
    blocks = {block for equalizer in EQUALIZERS for block in streaming_blocks(equalizer)}
    assert {name: (takes, gives) for name, (_, takes, gives, _) in ROWS.items()} == {
        block.name: (listed(block.inputs), listed(block.outputs)) for block in blocks
    }
    benches = {path.name for path in (ROOT / "rtl_tb").rglob("test_*.py")}
    assert {f"test_{name}.py" for name in ROWS} <= benches


@pytest.mark.parametrize("equalizer", EQUALIZERS)
def test_the_latencies_are_those_of_the_rtl(equalizer, tmp_path):
    design, blocks = EXAMPLE.replace(equalizer=equalizer), streaming_blocks(equalizer)
    if equalizer != EQUALIZERS[0]:  # a block's row is for the first equalizer that has it
        earlier = {block.name for block in streaming_blocks(EQUALIZERS[0])}
        blocks = {block: n for block, n in blocks.items() if block.name not in earlier}
    written = {block.name: int(ROWS[block.name][3]) for block in blocks}
    write_rtl(design, tmp_path)
    (tmp_path / "probes.sv").write_text(f"""
    module probes;
      logic clk_i = 0, rst_i = 1;
      int cycle = -1;
      always #1 clk_i = !clk_i;
      always @(posedge clk_i) begin
        rst_i <= 0;
        cycle <= cycle + 1;
        if (cycle > {max(written.values())} + 200) $finish;
      end
      {"".join(probe(design, block, antennas) for block, antennas in blocks.items())}
    endmodule""")
    compiler = ["iverilog", "-g2012", "-s", "probes", "-f", "files.f", "probes.sv"]
    subprocess.run(compiler, cwd=tmp_path, check=True)
    printed = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True)
    assert {name: int(n) for name, n in re.findall(r"latency (\w+) (\d+)", printed)} == written
