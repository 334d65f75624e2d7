"""A file's complex variables, also where their real and imaginary parts were saved apart."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from lamafd._channels.containers import list_entries
from lamafd._channels.file_array import FileArray, Index, Unread, joined
from lamafd._channels.parts import part_pairs
from lamafd._errors import LamafdError, some, unknown


@dataclass(frozen=True)
class Variable:
    name: str
    parts: tuple[FileArray, ...]  # one, or the real and the imaginary one

    @property
    def shape(self) -> tuple[int, ...]:
        return self.parts[0].shape

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_complex(self) -> bool:
        return len(self.parts) == 2 or self.parts[0].is_complex

    def __getitem__(self, index: Index) -> NDArray[Any]:
        values = [part[index] for part in self.parts]
        return joined(*values) if len(values) == 2 else values[0]

    def __str__(self) -> str:
        return f"{self.name} {self.shape}"


@dataclass(frozen=True)
class Contents:
    path: Path
    arrays: dict[str, FileArray]
    variables: dict[str, Variable]  # a pair such as H_re and H_im is the variable H
    unread: dict[str, Unread]

    @classmethod
    def of(cls, path: Path) -> "Contents":
        entries = list_entries(path)
        arrays = {name: each for name, each in entries.items() if isinstance(each, FileArray)}
        variables = {name: Variable(name, (a,)) for name, a in arrays.items() if not a.spare}
        for name, partner, stem in part_pairs(list(variables)):
            if {name, partner} <= variables.keys() and _can_pair(arrays[name], arrays[partner]):
                del variables[name], variables[partner]
                label = stem if stem and stem not in variables else f"{name},{partner}"
                variables[label] = Variable(label, (arrays[name], arrays[partner]))
        unread = {name: each for name, each in entries.items() if isinstance(each, Unread)}
        if not variables:
            raise _no_numbers(path, f"it holds {some(unread.values()) or 'nothing'}, and no array")
        return cls(path, arrays, variables, unread)

    @classmethod
    def of_array(cls, values: NDArray[Any]) -> "Contents":
        """The argument `channel`, as if it were a file with one variable."""
        path, name = Path("channel"), "array"
        array = FileArray(path, name, values.shape, values.__getitem__, in_pieces=True)
        return cls(path, {name: array}, {name: Variable(name, (array,))}, {})

    @property
    def spares(self) -> list[Variable]:
        return [Variable(name, (array,)) for name, array in self.arrays.items() if array.spare]

    def named(self, name: str) -> Variable:
        """`name` is one name, or a pair RE,IM."""
        if name in self.arrays:
            return Variable(name, (self.arrays[name],))
        if name in self.variables:
            return self.variables[name]
        if name in self.unread:
            raise _no_numbers(self.path, f"{self.unread[name]} is no array")
        if "," not in name:
            raise LamafdError(f"{self.path}: {unknown('variable', name, self.variables)}")
        parts = [self.named(each).parts[0] for each in name.split(",", 1)]
        if not _can_pair(*parts):
            raise LamafdError(
                f"{self.path}: {name} are not two real arrays of one shape. Name others."
            )
        return Variable(name, tuple(parts))

    def besides(self, taken: Collection[Variable]) -> list[Variable | Unread]:
        names = {variable.name for variable in taken}
        others: list[Variable | Unread] = [*self.variables.values(), *self.unread.values()]
        return [each for each in others if each.name not in names]


def own_name(name: str) -> str:
    """In lower case, and without the structs or groups around it."""
    return re.split(r"[./]", name)[-1].lower()


def split_spec(spec: str) -> tuple[Path, str | None]:
    """FILE or FILE:VARIABLE."""
    file, colon, variable = spec.rpartition(":")
    if colon and not Path(spec).exists() and Path(file).exists():
        return Path(file), variable
    return Path(spec), None


def _no_numbers(path: Path, cause: str) -> LamafdError:
    remedy = "Take the array out of its object, as QuaDRiGa's H = c.fr(bandwidth, carriers) does"
    if re.search(r"(sparse|diagonal) matrix", cause):
        remedy = "Make it a plain array with H = full(H)"
    return LamafdError(f"cannot read {path}: {cause} of numbers. {remedy}, and save that.")


def _can_pair(re: FileArray, im: FileArray) -> bool:
    return re.shape == im.shape and not re.is_complex and not im.is_complex
