"""The tensors that `torch.save` wrote. PyTorch is not needed, and no code in the file is run."""

import io
import math
import pickle
import pickletools
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._channels.file_array import MOST_VALUES, too_large
from lamafd._channels.nested import MOST_LEVELS, Elements, Node

INDEX = "/data.pkl"
_TYPES = {
    "Half": "f2",
    "Float": "f4",
    "Double": "f8",
    "ComplexFloat": "c8",
    "ComplexDouble": "c16",
    "Char": "i1",
    "Byte": "u1",
    "Short": "i2",
    "Int": "i4",
    "Long": "i8",
    "BFloat16": "V2",  # the upper half of a float
}
_STORAGES = {f"{name}Storage": f"<{code}" for name, code in _TYPES.items()}


class _Inert:
    """Stands in for every class and function that the file names, but those of a tensor."""

    def __init__(self, *_: object, **__: object) -> None:
        pass

    def __setstate__(self, *_: object) -> None:
        pass

    __setitem__ = extend = append = __setstate__


class _Table(dict[object, object]):
    """Unlike a plain dictionary, it takes the attributes of a saved OrderedDict."""


def _values(data: bytes, dtype: str, count: int) -> NDArray[Any]:
    if dtype == _STORAGES["BFloat16Storage"]:
        return (np.frombuffer(data, "<u2", count).astype("u4") << 16).view("f4")
    return np.frombuffer(data, dtype, count)


class _Tensors(pickle.Unpickler):
    def __init__(self, archive: zipfile.ZipFile, index: str) -> None:
        outline = archive.read(index)
        for code, place, _ in pickletools.genops(outline):  # a place costs memory up to it
            if code.name.endswith("PUT") and int(place or 0) > len(outline):
                raise ValueError("its index is damaged")
        super().__init__(io.BytesIO(outline))
        self._archive, self._folder = archive, index.removesuffix(INDEX)
        self._storages: dict[str, NDArray[Any]] = {}
        self._room = MOST_VALUES

    def find_class(self, module: str, name: str) -> object:
        known = {
            "torch._utils._rebuild_tensor_v2": self._tensor,
            "torch._utils._rebuild_parameter": lambda tensor, *_: tensor,
            "collections.OrderedDict": _Table,
        }
        return known.get(f"{module}.{name}") or _STORAGES.get(name, _Inert)

    def persistent_load(self, storage: Any) -> object:
        _, dtype, key, _, count = storage
        if dtype not in _STORAGES.values():
            return None
        if key not in self._storages:
            member = self._archive.getinfo(f"{self._folder}/data/{key}")
            self._take(member.file_size // np.dtype(dtype).itemsize)
            self._storages[key] = _values(self._archive.read(member), dtype, count)
        return self._storages[key]

    def _take(self, values: int) -> None:
        self._room -= values
        if self._room < 0:
            raise too_large(self._archive.filename)

    def _tensor(self, storage: Any, offset: int, shape: Any, strides: Any, *rest: Any) -> object:
        if storage is None:
            return _Inert()
        size, marks = storage.itemsize, rest[2] if rest[2:] else {}
        self._take(max(math.prod(shape) - storage.size, 0))
        steps = [size * stride for stride in strides]
        values: NDArray[Any] = np.ndarray(shape, storage.dtype, storage, size * offset, steps)
        # PyTorch conjugates and negates lazily, and saves only a mark.
        values = values.conj() if marks.get("conj") else values
        return -values if marks.get("neg") else values


def _node(value: object, seen: set[int], level: int = 0) -> Node:
    if isinstance(value, np.ndarray | np.number | int | float | complex):
        return np.asarray(value, None if isinstance(value, np.ndarray | complex) else float)
    if not isinstance(value, dict | list | tuple) or level > MOST_LEVELS or id(value) in seen:
        return "text" if isinstance(value, str) else "no tensor"
    seen.add(id(value))
    if isinstance(value, dict):
        return {str(key): _node(each, seen, level + 1) for key, each in value.items()}
    return Elements((len(value),), [_node(each, seen, level + 1) for each in value], "{}")


def trees(path: Path) -> Iterator[tuple[str, Node]]:
    """A dictionary's entries are the variables. Anything else is named after the file."""
    with zipfile.ZipFile(path) as archive:
        index = next(name for name in archive.namelist() if name.endswith(INDEX))
        node = _node(_Tensors(archive, index).load(), set())
    yield from node.items() if isinstance(node, dict) else [(path.stem, node)]
