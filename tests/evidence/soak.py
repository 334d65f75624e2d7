"""A long run with random stalls, through the exported testbench, which is faster than cocotb."""

import argparse
import subprocess
import sys
import tempfile

from lamafd._system.tools import tool_environment


def main(design, vectors):
    environment = tool_environment() | {"MAKEFLAGS": "CFG_CXXFLAGS_PCH_I=-include OPT_FAST=-O1"}
    stimulus = ["--vectors", str(vectors), "--snr", "-10:30:2", "--power-spread", "3"]
    build = [
        "verilator",
        "--binary",
        "--timing",
        "--quiet",
        "-CFLAGS",
        "-std=c++20",
        "-f",
        "files.f",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for command in (
            [sys.executable, "-m", "lamafd", "export", design, *stimulus, "--out", "."],
            [*build, "--top-module", "lamafd_tb", "tb/lamafd_tb.sv"],
            ["obj_dir/Vlamafd_tb"],
        ):
            subprocess.run(command, cwd=folder, env=environment, check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--design", default="fpga2017")
    parser.add_argument("--vectors", type=int, default=100_000)
    main(**vars(parser.parse_args()))
