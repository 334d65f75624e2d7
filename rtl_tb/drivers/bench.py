"""What every bench shares: its settings, the clock and reset, and random pauses."""

import json
import os
from typing import Any

from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

from lamafd._verify.cocotb_job import SETTINGS_VARIABLE

SETTINGS: dict[str, Any] = json.loads(os.environ[SETTINGS_VARIABLE])


def start_clock(clock: Any) -> None:
    Clock(clock, 10, unit="ns", impl="gpi").start(start_high=False)


async def reset(clock: Any, signal: Any, active: int) -> None:
    """For our own RTL, a single cycle of reset must be enough."""
    signal.value = active
    await ClockCycles(clock, SETTINGS.get("reset_cycles", 1))
    signal.value = 1 - active
    await ClockCycles(clock, 1)


def known(signal: Any) -> int:
    """The signal's value. X or Z is a failure, never a zero."""
    bits = str(signal.value)
    if bits.strip("01"):
        raise AssertionError(f"{signal._name} is {bits} where it must be valid")
    return int(bits, 2)
