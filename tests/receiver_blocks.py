"""Runs a part of the receiver alone on the model's streams: as RTL, as kernel, or through Yosys.

    python tests/receiver_blocks.py icarus filtering small

Sources and sinks take the place of the other blocks, and the usual generated wiring joins them.
"""

import argparse
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from lamafd import Allocation, Design, Layer
from lamafd._channels.schedules import random_slot
from lamafd._codegen.constants import cluster_constants, design_constants
from lamafd._codegen.kernel_wiring import _wiring
from lamafd._codegen.rtl_wiring import _instances
from lamafd._codegen.sources import _modules_used_by, write_hls, write_rtl
from lamafd._codegen.templating import TEMPLATES
from lamafd._spec.blocks import Block, Chain, Port, Step, Work
from lamafd._spec.fields import Record
from lamafd._spec.frames import port_frame
from lamafd._spec.receiver import filtering, measuring, noise, pilots, slot, whitening
from lamafd._spec.receiver.chain import RECEIVER_STEPS
from lamafd._spec.record_table import RECORDS
from lamafd._synth.xilinx import synthesize
from lamafd._synth.yowasp import Workshop
from lamafd._system.scratch import scratch_folder
from lamafd._system.tools import Processes, require_tools, tool_environment
from lamafd._verify.csim import build_kernel
from receiver_streams import ClusterStreams

PARTS = {
    "slot": slot.STEPS,
    "pilot_buffer": pilots.FIRST_PASS,
    "measuring": measuring.STEPS,
    "pilots": pilots.SECOND_PASS,
    "filtering": filtering.STEPS,
    "noise": noise.STEPS,
    "whitening": whitening.STEPS,
    "all": RECEIVER_STEPS,
}
_GRID = Design(antennas=1, users=1, clusters=1, equalizer="lmmse", architecture="pd", input="grid")
_ODD_FORMATS = {"sample": 7, "phase_index": 7, "phasor": 10, "phase_step": 15, "weight": 13}
_ODD_FORMATS |= {"averaged": "s17/18", "polynomial": "s19/20", "filtered": "s16/17", "h": 11}
_ODD_FORMATS |= {"pilot_residual": "s11/14", "whitening": 5, "prb_noise": 4, "y": "s10/9"}
DESIGNS = {
    "one": _GRID.replace(prbs=4),
    "small": _GRID.replace(
        antennas=4, users=4, modulation="16qam", prbs=5, hardware={"antennas_per_beat": 2}
    ),
    "odd": _GRID.replace(antennas=3, users=13, modulation="256qam", prbs=4, formats=_ODD_FORMATS),
    "pusch100": Design.load("pusch100"),
}
_TEMPLATES = Path(__file__).parent / "receiver_bench"
_PORTS = ("grid", "schedule")


def varied_slots(design, seed=0, count=8):
    """Random schedules, with an empty slot, a narrow grid, silence and full scale among them."""
    rng, streams = np.random.default_rng(seed), ClusterStreams(design)
    for kind in ["usual"] * count + ["empty", "silent", "full scale", "narrow"]:
        prbs = design.prbs if kind == "usual" else int(rng.integers(1, min(design.prbs, 3) + 1))
        drawn, words = random_slot(design, rng, min(prbs, 9), [] if kind == "empty" else None)
        if kind == "silent":
            words = 0 * words
        if kind == "full scale":
            words = rng.choice([-32768, 32767], (*words.shape, 2)) @ [1, 1j]
        streams.add_slot(words, drawn.allocations, drawn.number, drawn.first_crb)
    return streams.beats


def busy_slot(design, widths=(34, 8, 9, 8, 9), dmrs_symbols=(2, 3, 10, 11)):
    """Allocations of these widths, each with all layers."""
    layers = [Layer(port, design.modulation) for port in range(min(design.users, 8))]
    firsts = np.cumsum([0, *widths]).tolist()
    allocations = [
        Allocation(layers, prbs, dmrs_symbols, first, dmrs_length=2)
        for prbs, first in zip(widths, firsts, strict=False)
    ]
    drawn, words = random_slot(design, np.random.default_rng(0), firsts[-1], allocations)
    streams = ClusterStreams(design)
    streams.add_slot(words, drawn.allocations, drawn.number, drawn.first_crb)
    return streams.beats


def _leaves(design, record, prefix=""):
    """Each field's path, width and number of values, from the lowest bits up."""
    for field in record.fields:
        if isinstance(field.holds, Record):
            yield from _leaves(design, field.holds, f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, field.format(design).width, field.count(design)


def packed(design, record, beats):
    leaves, words = [(p.split("."), w, n) for p, w, n in _leaves(design, RECORDS[record])], []
    for beat in beats:
        word = lsb = 0
        for path, width, count in leaves:
            values = beat
            for name in path:
                values = values[name]
            values = values if isinstance(values, list) else [values]
            assert len(values) == count, f"{record}.{'.'.join(path)} has {len(values)} values"
            for value in values:
                word, lsb = word | int(value) % (1 << width) << lsb, lsb + width
        words.append(word)
    return words


def _differences(design, record, expected, got):
    lsb = 0
    for path, width, count in _leaves(design, RECORDS[record]):
        for index in range(count):
            due, own = (word >> lsb & (1 << width) - 1 for word in (expected, got))
            if due != own:
                yield f"{path}[{index}] is {own:#x}, not {due:#x}"
            lsb += width


@dataclass
class Bench:
    design: Design
    steps: list
    work: Path

    def __post_init__(self):
        read = [pair for step in self.steps for pair in step.inputs]
        written = dict(pair for step in self.steps for pair in step.outputs)
        names, later = (
            [name for name, _ in read],
            [s for s in RECEIVER_STEPS if s not in self.steps],
        )
        wanted = {"rows", "samples", *(name for step in later for name in step.reads)}
        self.inputs = {name: port.record for name, port in read if name not in written}
        self.outputs = {name: port.record for name, port in written.items() if name in wanted}
        self.streams = self.inputs | self.outputs

        def end(kind, name, inputs, outputs):
            sizes = {"stream": list(self.streams).index(name)}
            sizes["width"] = RECORDS[self.streams[name]].bits(self.design)
            block = Block(kind, lambda core, antennas: Work(0), inputs, outputs, parameters=sizes)
            return Step(block, (name,) * len(inputs), (name,) * len(outputs), f"bench_{name}")

        sources = [
            end("source", name, {}, {"out": Port(record, shared=names.count(name) > 1)})
            for name, record in self.inputs.items()
        ]
        sinks = [end("sink", n, {"in": Port(record)}, {}) for n, record in self.outputs.items()]
        self.chain = Chain("bench", "", (*sources, *self.steps, *sinks), Port())
        self.antennas = self.design.cluster_sizes[0]

    def _render(self, template, path, **values):
        environment = TEMPLATES._environment.overlay(autoescape=False)
        path.write_text(environment.from_string((_TEMPLATES / template).read_text()).render(values))

    def write_rtl(self, synthesis=False):
        """For synthesis, skid buffers stand between the top's ports and the blocks."""
        folder, ports, instances = self.work / "rtl", [], []
        for each in _instances(self.chain, {}):
            if synthesis and each.block in ("source", "sink"):
                width, name = each.parameters["width"], each.name.removeprefix("u_")
                pins = {"in_valid_i": 1, "in_ready_o": 1, "in_i": width}
                if each.block == "sink":
                    pins = {"out_valid_o": 1, "out_ready_i": 1, "out_o": width}
                ports += [(f"{name}_{pin}", bits) for pin, bits in pins.items()]
                wires = each.connections | {pin: f"{name}_{pin}" for pin in pins}
                each = replace(each, block="skid", parameters={"width": width}, connections=wires)
            instances.append(each)
        paths = [path for path in write_rtl(self.design, folder) if "_pkg" in path.name]
        top = folder / "lamafd_bench.sv"
        constants = cluster_constants(self.design, self.antennas)
        self._render("bench.sv.j2", top, instances=instances, ports=ports, constants=constants)
        used = [path for path in _modules_used_by([top.read_text()]) if "_pkg" not in path.name]
        paths += [*used, top, *([] if synthesis else _TEMPLATES.glob("*.sv"))]
        (folder / "files.f").write_text("".join(f"{path}\n" for path in paths))
        return folder

    def build(self, kind):
        """The command that runs it, in the folder `work`."""
        if kind == "kernel":
            return [self._build_kernel()]
        require_tools(kind)
        files, program = self.write_rtl() / "files.f", self.work / "bench"
        if kind == "icarus":
            self._run("iverilog", "-g2012", "-s", "lamafd_bench", "-o", program, "-f", files)
            return ["vvp", "-n", program]
        self._run(
            *("verilator", "--cc", "--exe", "--build", "-Wno-fatal", "--x-initial", "unique"),
            *("-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0"),
            *("--top-module", "lamafd_bench", "-f", files, _TEMPLATES / "clock.cpp", "-o", program),
        )
        return [program, "+verilator+rand+reset+2"]

    def _build_kernel(self):
        folder, program, log = self.work / "hls", self.work / "bench", self.work / "log"
        write_hls(self.design, folder)
        steps = (replace(step, antennas=self.antennas) for step in self.chain.steps)
        whole = replace(self.chain, steps=tuple(steps))
        top = SimpleNamespace(chain=whole, name="bench", output="", outputs={}, mask="")
        ports = {name: port_frame(self.design, name) for name in _PORTS if name in self.inputs}
        values = design_constants(self.design) | {
            "wiring": _wiring(self.design, top),
            "ports": ports,
        }
        self._render("bench.cpp.j2", folder / "bench.cpp", **values)
        built = build_kernel(folder, program, log, Processes(), ("-O0",), ("bench",))
        assert built, log.read_text()[:5000]
        return program

    def _run(self, *command):
        line, environment = [*map(str, command)], tool_environment()
        run = subprocess.run(line, cwd=self.work, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, (run.stdout + run.stderr)[:5000]
        return run.stdout + run.stderr

    def run(self, command, beats, seed, counts=None):
        """Each output's words, and their cycles. Seed 0 is the full rate, and others stall.

        It ends soon after the outputs have `counts` beats, or else after a long silence.
        """
        for index, (name, record) in enumerate(self.streams.items()):
            words = packed(self.design, record, beats[name]) if name in self.inputs else []
            count = len(words) if name in self.inputs else (counts or {}).get(name, 1 << 30)
            lines = [f"{count}", *(f"{word:x}" for word in words)]
            (self.work / f"stream_{index}.hex").write_text("\n".join(lines) + "\n")
        self.printed, found = self._run(*command, f"+seed={seed}"), {}
        for name in self.outputs:
            dump = self.work / f"dump_{list(self.streams).index(name)}.hex"
            lines = [line.split() for line in dump.read_text().splitlines()]
            unknown = [n for n, (_, word) in enumerate(lines) if {*word} & {*"xXzZ"}]
            assert not unknown, f"{name}, beat {unknown[0]} has X: {lines[unknown[0]][1]}"
            found[name] = [int(word, 16) for _, word in lines], [int(at) for at, _ in lines]
        return found

    def check(self, command, beats, seed):
        """The cycles of each output's beats, once all are the model's."""
        found = self.run(command, beats, seed, {name: len(beats[name]) for name in self.outputs})
        faults = []
        for name, (words, _) in found.items():
            record = self.outputs[name]
            expected = packed(self.design, record, beats[name])
            wrong = (n for n, (a, b) in enumerate(zip(expected, words, strict=False)) if a != b)
            if (n := next(wrong, None)) is not None:
                fields = list(_differences(self.design, record, expected[n], words[n]))[:6]
                faults.append(f"{name}, beat {n} {beats[name][n].get('place', '')}: {fields}")
            elif len(words) != len(expected):
                faults.append(f"{name} gave {len(words)} beats of {len(expected)}")
        assert not faults, "\n".join([f"with seed {seed}:", *faults, self.printed[-2000:]])
        return {name: cycles for name, (_, cycles) in found.items()}

    def synthesize(self):
        logs, names = self.work / "logs", {step.block.name: step.block.name for step in self.steps}
        logs.mkdir(exist_ok=True)
        with Processes() as processes:
            workshop = Workshop(self.write_rtl(synthesis=True), logs, processes)
            return synthesize(workshop, "lamafd_bench", names, "bench")


def _main(given, work):
    design = DESIGNS[given.design]
    bench = Bench(design, list(PARTS[given.part]), work)
    if given.kind == "synth":
        blocks, *figures = bench.synthesize()
        print(*(f"{name}: {area}" for name, area in blocks.items()), *figures, sep="\n")
        return
    command, busy = bench.build(given.kind), given.design == "pusch100"
    beats = busy_slot(design, given.widths) if busy else varied_slots(design, given.seed)
    for seed in (0,) if busy else (0, 1 + given.seed):
        for name, cycles in bench.check(command, beats, seed).items():
            pace = (cycles[-1] - cycles[0]) / len(beats["gains"])
            print(f"PASS, seed {seed}: {name} from cycle {cycles[0]} on, {pace:.1f} cycles a PRB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["icarus", "verilator", "kernel", "synth"])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("design", choices=DESIGNS)
    parser.add_argument("--seed", type=int, default=0, help="of the slots")
    parser.add_argument("--widths", type=int, nargs="+", default=[8, 9, 8], help="for pusch100")
    parser.add_argument("--keep", type=Path, help="a folder for the sources, streams and logs")
    arguments = parser.parse_args()
    with scratch_folder() as scratch:
        (arguments.keep or scratch).mkdir(exist_ok=True)
        _main(arguments, (arguments.keep or scratch).absolute())
