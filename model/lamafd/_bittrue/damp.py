"""Damping: an iteration moves only part of the way to its new value."""

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, Value, narrow
from lamafd._bittrue.tables import damping


def damp(path: Datapath, name: str, new: Value, old: Value) -> Value:
    """θ new + (1 − θ) old, in the same format. It lies between the two, so it cannot saturate."""
    theta = damping(path.design)
    if theta is None:
        return new

    def blend(new: Fixed, old: Fixed) -> Fixed:
        return narrow(old + (new - old) * theta, new.format)[0]

    if isinstance(new, Complex):
        return path.traced(f"damped.{name}", Complex(blend(new.re, old.re), blend(new.im, old.im)))
    return path.traced(f"damped.{name}", blend(new, old))
