"""Decentralized LAMA equalization for the massive-MIMO uplink.

The names in `__all__` are the public interface. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lamafd._equalize import Equalized, equalize
from lamafd._errors import LamafdError, ScalingWarning
from lamafd._receive import Received, receive
from lamafd._reference.state_evolution import state_evolution
from lamafd._sionna import sionna_equalizer
from lamafd._spec.allocation import Allocation, Layer
from lamafd._spec.design import Design

# The commands need h5py, Jinja and more, so each of these modules is imported at its first use.
_COMMANDS = {
    "compare": ("compare", "CompareResult"),
    "explore": ("explore", "ExploreResult"),
    "export": ("export", "ExportResult"),
    "readers": ("read_channels", "read_vectors", "GoldenSlot", "GoldenSlots", "GoldenVectors"),
    "ser": ("ser", "SerResult"),
    "synth": ("synth", "SynthResult"),
    "vectors": ("vectors", "VectorsResult"),
    "verify": ("verify", "VerifyResult"),
}

if TYPE_CHECKING:
    from lamafd._commands.compare import CompareResult, compare
    from lamafd._commands.explore import ExploreResult, explore
    from lamafd._commands.export import ExportResult, export
    from lamafd._commands.readers import (
        GoldenSlot,
        GoldenSlots,
        GoldenVectors,
        read_channels,
        read_vectors,
    )
    from lamafd._commands.ser import SerResult, ser
    from lamafd._commands.synth import SynthResult, synth
    from lamafd._commands.vectors import VectorsResult, vectors
    from lamafd._commands.verify import VerifyResult, verify
else:

    def __getattr__(name):
        for module, names in _COMMANDS.items():
            if name in names:
                return getattr(import_module(f"lamafd._commands.{module}"), name)
        raise AttributeError(f"module 'lamafd' has no attribute {name!r}")

    def __dir__():
        return __all__


__all__ = [
    "Allocation",
    "CompareResult",
    "Design",
    "Equalized",
    "ExploreResult",
    "ExportResult",
    "GoldenSlot",
    "GoldenSlots",
    "GoldenVectors",
    "LamafdError",
    "Layer",
    "Received",
    "ScalingWarning",
    "SerResult",
    "SynthResult",
    "VectorsResult",
    "VerifyResult",
    "compare",
    "equalize",
    "explore",
    "export",
    "read_channels",
    "read_vectors",
    "receive",
    "ser",
    "sionna_equalizer",
    "state_evolution",
    "synth",
    "vectors",
    "verify",
]
