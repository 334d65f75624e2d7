"""Runs the scenarios of a link's blocks on the kernel's stages, a trip for each cycle."""

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from lamafd._codegen.sources import write_hls
from rtl_tb.links.beats import ChannelLayout, Octets, flat, refilled
from rtl_tb.links.ingress_scenarios import IngressOutputs, Verdict
from rtl_tb.links.link_scenarios import SCENARIOS
from rtl_tb.links.scenario import Response
from simulation import built_program

HARNESS = Path(__file__).parent / "hardware" / "link_harness.cpp"


def exchange(process, beats, *others):
    numbers = [n for beat in beats for n in ([1, *flat(beat)] if beat else [0])]
    print(*numbers, *map(int, others), file=process.stdin, flush=True)
    answer = process.stdout.readline()
    assert answer.endswith("\n"), "the stage crashed"
    return [*map(int, answer.split())]


def stream_trip(process, output, beats, ready, mask):
    answer = exchange(process, beats, ready, mask)
    taken, given = answer[: len(beats)], answer[len(beats) :]
    return Response(taken, refilled(output, given) if given else None)


def ingress_trip(process, output, beat, control):
    taken, due, newer, gone, older, *first = exchange(process, [beat], *control)
    return IngressOutputs(
        taken, refilled(output, first) if first else None, Verdict(due, newer, gone, older)
    )


def run_kernel_scenarios(block, design, parameters, work):
    write_hls(design, work / "hls")
    shutil.copy(HARNESS, work / "hls")
    defines = [f"-DBLOCK_{block}", *(f"-D{name}={value}" for name, value in parameters.items())]
    program = built_program(work, [HARNESS.stem], defines)
    trip = ingress_trip if block == "ingress" else stream_trip
    output = ChannelLayout.of(design).blank
    if block == "pack":
        output = Octets((0,) * (parameters["DATA_W"] // 8), 0)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    for scenario in SCENARIOS[block](design, parameters):
        # A stage's state is static, so its reset is a new process.
        with subprocess.Popen([program], **pipes) as process, suppress(StopIteration):
            try:
                given = next(scenario)
                while True:
                    given = scenario.send(trip(process, output, *given))
            finally:
                process.kill()
