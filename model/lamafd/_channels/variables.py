"""A file's complex variables, also where their real and imaginary parts were saved apart."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from lamafd._channels.containers import FileArray, Index, joined, list_arrays
from lamafd._channels.parts import part_pairs
from lamafd._errors import LamafdError, unknown


@dataclass(frozen=True)
class Variable:
    name: str
    parts: tuple[FileArray, ...]  # one, or the real and the imaginary one

    @property
    def shape(self) -> tuple[int, ...]:
        return self.parts[0].shape

    @property
    def is_complex(self) -> bool:
        return len(self.parts) == 2 or self.parts[0].is_complex

    def __getitem__(self, index: Index) -> NDArray[Any]:
        values = [part[index] for part in self.parts]
        return joined(*values) if len(values) == 2 else values[0]

    def __str__(self) -> str:
        return f"{self.name} {self.shape}"


def list_variables(path: Path, chosen: str | None = None) -> dict[str, Variable]:
    """A pair such as H_re and H_im is the variable H. `chosen` is one name, or a pair RE,IM."""
    arrays = list_arrays(path)
    variables = {name: Variable(name, (array,)) for name, array in arrays.items()}
    if chosen is not None and chosen not in arrays and "," in chosen:
        parts = [_named(path, variables, name).parts[0] for name in chosen.split(",", 1)]
        if not _can_pair(*parts):
            raise LamafdError(
                f"{path}: {chosen} are not two real arrays of one shape. Name others."
            )
        return {chosen: Variable(chosen, tuple(parts))}
    if chosen not in arrays:
        for name, partner, stem in part_pairs(arrays):
            if {name, partner} <= variables.keys() and _can_pair(arrays[name], arrays[partner]):
                del variables[name], variables[partner]
                label = stem if stem and stem not in variables else f"{name},{partner}"
                variables[label] = Variable(label, (arrays[name], arrays[partner]))
    return variables if chosen is None else {chosen: _named(path, variables, chosen)}


def no_arrays(path: Path) -> LamafdError:
    return LamafdError(
        f"cannot read a channel from {path}: it holds no plain numeric array. lamafd never "
        "unpickles. Take the array out of its object, cell or struct array, and save it again."
    )


def _named(path: Path, variables: dict[str, Variable], name: str) -> Variable:
    if not variables:
        raise no_arrays(path)
    if name not in variables:
        raise LamafdError(f"{path}: {unknown('variable', name, variables)}")
    return variables[name]


def _can_pair(re: FileArray, im: FileArray) -> bool:
    return re.shape == im.shape and not re.is_complex and not im.is_complex
