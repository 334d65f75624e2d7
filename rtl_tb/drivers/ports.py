"""Drives a core through the ports of `lamafd_top`, and watches for AXI4-Stream faults."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from typing import Any, ClassVar

import numpy as np
from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSource

from lamafd._arrays import Ints
from lamafd._codegen.constants import patience
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import input_frames, z_frame
from rtl_tb.drivers.bench import known, reset, start_clock
from rtl_tb.drivers.pauses import LONGEST_PAUSE, pauses

TAIL_CYCLES = 200  # watched after the last beat that is due, for any that are not


class WordBus(AxiStreamBus):
    """Without TKEEP, cocotbext-axi moves a whole word at a time, which is far faster than bytes."""

    _optional_signals: ClassVar = ["tvalid", "tready", "tlast", "tuser"]


class CoreDriver:
    def __init__(self, dut: Any, design: Design) -> None:
        self.dut, self.design = dut, design
        self.frames, self.z_frame = input_frames(design), z_frame(design)
        self.vector_beats = core_of(design).user_beats
        self.sources: dict[str, AxiStreamSource] = {}
        self.beats: list[list[int]] = []  # what came out, as fields
        self.beat_cycles: list[int] = []
        self.first_input_cycle: int | None = None
        self.patience = patience(design) + 4 * LONGEST_PAUSE
        self.taken: Counter[str] = Counter()  # beats, by input stream
        self._offered: dict[str, int] | None = None  # an output beat that was not taken

    @property
    def outputs(self) -> Ints:
        return np.array(self.beats, dtype=np.int64).reshape(-1, len(self.z_frame.fields))

    async def start(self, mask: int | None = None) -> None:
        dut = self.dut
        dut.active_clusters.value = mask or (1 << len(self.design.cluster_sizes)) - 1
        dut.z_TREADY.value = 0
        for name, frame in self.frames.items():
            logging.getLogger(f"cocotb.{dut._name}.{name}").setLevel(logging.WARNING)
            self._port(name, "TVALID").value = 0
            for port in ("TKEEP", "TSTRB"):
                self._port(name, port).value = (1 << frame.data_bytes) - 1
        start_clock(dut.ap_clk)
        await reset(dut.ap_clk, dut.ap_rst_n, active=0)
        for name in self.frames:
            self.sources[name] = AxiStreamSource(WordBus(dut, name), dut.ap_clk, byte_lanes=1)

    async def check_quiet_in_reset(self, cycles: int) -> None:
        """No port of a stream offers or accepts a beat while the reset lasts."""
        driven = [f"{name}_TREADY" for name in self.frames] + ["z_TVALID"]
        driven += [f"received_{n}_TREADY" for n in range(4)] + [
            f"sent_{n}_TVALID" for n in range(4)
        ]
        self.dut.ap_rst_n.value = 0
        for _ in range(cycles):
            await RisingEdge(self.dut.ap_clk)
            high = [n for n in driven if hasattr(self.dut, n) and known(getattr(self.dut, n))]
            assert not high, f"{high} during a reset"
        self.dut.ap_rst_n.value = 1

    async def run(
        self,
        inputs: Mapping[str, Sequence[Ints]],
        vectors: int,
        stall_seed: int | None = None,
        on_vector: Callable[[], object] = lambda: None,
    ) -> None:
        """Sends each stream's frames, and collects `vectors` vectors. A seed adds random stalls."""
        for name, frames in inputs.items():
            for table in frames:
                beats, frame = table.tolist(), self.frames[name]
                data, user = ([frame.pack(port, b) for b in beats] for port in ("TDATA", "TUSER"))
                self.sources[name].send_nowait(AxiStreamFrame(data, tuser=user))
        idles = {
            name: repeat(False) if stall_seed is None else pauses((stall_seed, name))
            for name in (*self.sources, "z")
        }
        handshakes = {
            name: (self._port(name, "TVALID"), self._port(name, "TREADY")) for name in self.sources
        }
        taken = self.taken = Counter()
        due = vectors * self.vector_beats
        edge = RisingEdge(self.dut.ap_clk)
        cycle = last_move = tail = 0
        while tail < TAIL_CYCLES:
            ready = len(self.beats) >= due or not next(idles["z"])
            self.dut.z_TREADY.value = ready
            for name, source in self.sources.items():
                source.pause = next(idles[name])
            await edge
            cycle += 1
            for name, (valid, accepts) in handshakes.items():
                if known(valid) and known(accepts):
                    taken[name] += 1
                    last_move = cycle
                    self.first_input_cycle = self.first_input_cycle or cycle
            if self._sample_output(ready):
                self.beat_cycles.append(cycle)
                last_move = cycle
                if len(self.beats) % self.vector_beats == 0:
                    on_vector()
            tail += len(self.beats) >= due
            if cycle - last_move > self.patience:
                raise AssertionError(self._stall_message(inputs, taken, due))

    def _port(self, stream: str, port: str) -> Any:
        return getattr(self.dut, f"{stream}_{port}")

    def _sample_output(self, ready: bool) -> bool:
        """True if a beat was taken."""
        words = None
        if known(self.dut.z_TVALID):
            ports = ("TDATA", "TUSER", "TLAST", "TKEEP", "TSTRB")
            words = {port: known(self._port("z", port)) for port in ports}
            if not words["TKEEP"] == words["TSTRB"] == (1 << self.z_frame.data_bytes) - 1:
                raise AssertionError(
                    f"z_TKEEP or z_TSTRB is not all ones in beat {len(self.beats)}"
                )
        if self._offered is not None and words != self._offered:
            raise AssertionError(f"beat {len(self.beats)} of z changed while it waited for TREADY")
        self._offered = None if ready else words
        if words is None or not ready:
            return False
        self.beats.append(self.z_frame.unpack(words))
        return True

    def _stall_message(
        self, inputs: Mapping[str, Sequence[Ints]], taken: Counter[str], due: int
    ) -> str:
        counts = {name: (taken[name], sum(map(len, frames))) for name, frames in inputs.items()}
        counts["z"] = (len(self.beats), due)
        return "Time-out: " + "; ".join(
            f"{name} stalled after {done} of {total} beats"
            for name, (done, total) in counts.items()
            if done < total
        )
