"""The options that the functions share. Each takes its flag's text too, and None is its default."""

import math
import os
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._caller import caller, option
from lamafd._channels.files import load_channels
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels, StoredChannels
from lamafd._commands.arguments import PathLike, path_text, whole_number
from lamafd._equalize import numbers, usable_cores
from lamafd._errors import LamafdError
from lamafd._studies.workers import Workers, cluster_workers, local_workers

DEFAULT_SEED = 1
_MOST_SNRS = 1000

Snrs = float | Iterable[float] | str


class ChannelOptions(TypedDict, total=False):
    seed: int | None
    channel: PathLike | ArrayLike | None
    axes: str | None
    no_power_control: bool
    correlation: float | None
    power_spread: float | None
    estimation_error: float | None
    error_in_n0: float | None
    layers: int | tuple[int, int] | str | None


def given(options: ChannelOptions) -> dict[str, Any]:
    """Those that differ from their defaults."""
    return {k: value for k, value in options.items() if value is not None and value is not False}


def chosen_seed(seed: int | None) -> int:
    return DEFAULT_SEED if seed is None else seed


def chosen_jobs(jobs: int | None) -> int:
    return jobs or usable_cores()


def chosen_workers(
    jobs: int | None, scheduler: str | None = None
) -> AbstractContextManager[Workers]:
    return local_workers(chosen_jobs(jobs)) if scheduler is None else cluster_workers(scheduler)


def channel_model(options: ChannelOptions, antennas: int, users: int) -> ChannelModel:
    source: IidChannels | StoredChannels = IidChannels(antennas, users)
    axes, power_control = options.get("axes"), not options.get("no_power_control")
    if (channel := options.get("channel")) is not None:
        spec, listener = file_or_array(channel), caller().listener
        source = load_channels(spec, antennas, users, axes, power_control, listener)
    elif axes or not power_control:
        raise LamafdError(
            f"{option('axes')} and {option('no_power_control')} describe a file. "
            f"Add {option('channel', 'FILE')}."
        )
    return ChannelModel(
        source,
        options.get("correlation") or 0,
        options.get("power_spread") or 0,
        options.get("estimation_error"),
        options.get("error_in_n0") or 0,
        layer_range(options.get("layers"), users),
    )


def file_or_array(channel: Any) -> str | NDArray[Any]:
    if isinstance(channel, str | os.PathLike):
        return path_text("channel", channel)
    values = numbers(option("channel"), channel, complex)
    if values.ndim < 2 or not values.size:
        raise LamafdError(
            f"{option('channel')} has shape {values.shape}. Give (..., antennas, users), or a path."
        )
    return values if np.iscomplexobj(channel) else values.real  # which may have an axis of parts


def layer_range(layers: Any, users: int) -> tuple[int, int] | None:
    """The fewest and the most live layers. None stands for all."""
    if layers is None:
        return None
    fewest, most = whole_range("layers", layers, f"a number (1) or a range (1:{users})")
    return None if fewest == most == users else (fewest, most)


def whole_range(name: str, value: Any, wanted: str) -> tuple[int, int]:
    """The first and the last number, from one number, a pair, or a text such as 1:4."""
    if isinstance(value, str):
        ends = value.split(":") if re.fullmatch(r"\d{1,9}(:\d{1,9})?", value.strip()) else []
    else:
        ends = list(value) if isinstance(value, tuple | list) else [value]
    if len(ends) not in (1, 2):
        raise LamafdError(f"{option(name, value)} is not understood. Give {wanted}.")
    return whole_number(name, ends[0]), whole_number(name, ends[-1])


def snr_list(snr: Any) -> list[float]:
    """A range in a text includes both of its ends."""
    if snr is None:
        return []
    try:
        if isinstance(snr, str):
            parts = (map(float, part.split(":")) for part in snr.split(","))
            return [each for part in parts for each in _snr_range(*part)]
        values = np.asarray(list(snr) if np.iterable(snr) else [snr])
        if values.ndim == 1 and values.dtype.kind in "iuf" and 1 <= len(values) <= _MOST_SNRS:
            return [round(float(each), 9) for each in values]
    except (TypeError, ValueError, OverflowError, ZeroDivisionError):
        pass
    raise LamafdError(
        f"{option('snr', snr)} is not understood. Give a value (4), a list (0,2,4) or a range "
        f"(0:6:2) of at most {_MOST_SNRS} points."
    )


def _snr_range(first: float, last: float | None = None, step: float = 1.0) -> list[float]:
    count = 1 if last is None else math.floor((last - first) / step + 1e-9) + 1
    if not 1 <= count <= _MOST_SNRS:
        raise ValueError
    return [round(first + index * step, 9) for index in range(count)]
