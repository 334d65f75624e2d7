"""The numeric arrays in a MAT, NumPy or HDF5 file. Listing reads only a MAT v7 struct's values."""

import math
import struct
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from lamafd._channels.mat5 import mat5_fields, read_mat5
from lamafd._channels.parts import part_pairs
from lamafd._errors import LamafdError

MOST_VALUES = 2**26  # that are ever in memory at once: 1 GiB as complex doubles
_MOST_COMPRESSION = 1100  # deflate's limit is 1,032
_NOT_NUMBERS = (b"char", b"logical", b"cell", b"string")
Index = tuple[int | slice, ...]


@dataclass(frozen=True)
class FileArray:
    """Read in pieces, if its kind of file allows that. It can be sent to a Dask worker."""

    path: Path
    name: str
    shape: tuple[int, ...]
    reader: Callable[..., NDArray[Any]]
    in_pieces: bool  # the reader takes an index

    def __getitem__(self, index: Index) -> NDArray[Any]:
        with _readable(self.path):
            values = np.asarray(self.reader(index) if self.in_pieces else self._whole[index])
            if names := values.dtype.names:  # a compound of the two parts, as in MAT v7.3
                return joined(*(values[name] for name in _real_first(names)))
            return values

    @cached_property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self[(0,) * len(self.shape)])

    @cached_property
    def _whole(self) -> NDArray[Any]:
        if math.prod(self.shape) > MOST_VALUES:
            raise LamafdError(
                f"{self.path}: {self.name} {self.shape} has to be read whole, and the limit for "
                f"that is {MOST_VALUES:,} values. Save it as .npy, as HDF5 or with -v7.3."
            )
        return self.reader()


def _real_first(fields: tuple[str, ...]) -> tuple[str, ...]:
    """By their names, where those tell, or else as they are stored."""
    real, imaginary, *_ = next(part_pairs(fields), fields)
    return real, imaginary


def joined(re: NDArray[Any], im: NDArray[Any]) -> NDArray[np.complex128]:
    return np.stack([re, im], axis=-1).astype(float).view(complex)[..., 0]


def list_arrays(path: Path) -> dict[str, FileArray]:
    """By name. The file's first bytes say what it is, whatever its suffix."""
    if not path.is_file():
        found = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise LamafdError(f"{path} {found}. Check the path.")
    with _readable(path):
        with path.open("rb") as file:
            start = file.read(len(npy.MAGIC_PREFIX))
        if start == npy.MAGIC_PREFIX:
            arrays = _npy(path)
        elif start.startswith(b"PK"):
            arrays = _npz(path)
        else:
            arrays = _hdf5(path) if h5py.is_hdf5(path) else _mat5(path)
        listed = {array.name: array for array in arrays if 0 not in array.shape}
    most = max(path.stat().st_size * _MOST_COMPRESSION, 2**20)
    for array in listed.values():
        if math.prod(array.shape) > most:
            raise LamafdError(
                f"{path} declares {array.name} {array.shape}, far more than a file of its size "
                "can hold. Save it again, with its values."
            )
    return listed


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except LamafdError:
        raise
    except Exception as error:  # a damaged file fails in too many ways to list
        raise LamafdError(
            f"cannot read {path} ({error}). Save it again as plain numeric arrays, in a MAT, "
            ".npy, .npz or HDF5 file."
        ) from None


def _holds_numbers(dtype: np.dtype[Any]) -> bool:
    if dtype.names:
        return len(dtype.names) == 2 and all(dtype[name].kind in "iuf" for name in dtype.names)
    return dtype.kind in "iufc"


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    first_version = npy.read_magic(file) == (1, 0)
    return (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(file)


def _mapped(path: Path, name: str, start: int, size: int) -> Iterator[FileArray]:
    """The .npy data that fills `size` bytes from `start`."""
    with path.open("rb") as file:
        file.seek(start)
        shape, fortran, dtype = _npy_header(file)
        offset = file.tell()
    if not _holds_numbers(dtype):
        return
    if offset + math.prod(shape) * dtype.itemsize > start + size:
        raise ValueError(f"it is too short for the {shape} values that it declares")
    opened = partial(np.memmap, path.absolute(), dtype, "r", offset, shape, "F" if fortran else "C")
    yield FileArray(path, name, shape, partial(_copy_of, opened), in_pieces=True)


def _copy_of(opened: Callable[[], NDArray[Any]], index: Index) -> NDArray[Any]:
    return np.array(opened()[index])


def _npy(path: Path) -> Iterator[FileArray]:
    return _mapped(path, path.stem, 0, path.stat().st_size)


def _npz(path: Path) -> Iterator[FileArray]:
    with zipfile.ZipFile(path) as archive, path.open("rb") as file:
        for member in (each for each in archive.infolist() if each.filename.endswith(".npy")):
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as contents:
                shape, _, dtype = _npy_header(contents)
            # A small member is read whole, which checks its CRC.
            if member.compress_type == zipfile.ZIP_STORED and math.prod(shape) > MOST_VALUES // 16:
                file.seek(member.header_offset + 26)
                start = member.header_offset + 30 + sum(struct.unpack("<HH", file.read(4)))
                yield from _mapped(path, name, start, member.file_size)
            elif _holds_numbers(dtype):
                reader = partial(_read_member, path.absolute(), member.filename)
                yield FileArray(path, name, shape, reader, in_pieces=False)


def _read_member(path: Path, member: str) -> NDArray[Any]:
    with zipfile.ZipFile(path) as archive, archive.open(member) as contents:
        return npy.read_array(contents, allow_pickle=False)


def _mat5(path: Path) -> Iterator[FileArray]:
    shapes, values = mat5_fields(path, MOST_VALUES // 4)
    for name, shape in shapes.items():
        reader = partial(read_mat5, path.absolute(), name)
        yield FileArray(
            path,
            name,
            shape,
            partial(np.asarray, values[name]) if name in values else reader,
            False,
        )


def _hdf5(path: Path) -> Iterator[FileArray]:
    with h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit(names.append)  # it follows no link into another file
        for name in names:
            item = file[name]
            if not isinstance(item, h5py.Dataset) or name.startswith("#") or item.shape is None:
                continue
            kind = item.attrs.get("MATLAB_class")
            if item.external or item.is_virtual or kind in _NOT_NUMBERS:
                continue
            if _holds_numbers(item.dtype) and math.prod(item.chunks or ()) <= MOST_VALUES:
                turned = kind is not None  # MATLAB stores its axes in reverse
                shape = item.shape[::-1] if turned else item.shape
                reader = partial(_read_dataset, path.absolute(), name, turned)
                label = name.replace("/", ".") if turned else name  # a struct is a group
                yield FileArray(path, label, shape, reader, in_pieces=True)


def _read_dataset(path: Path, name: str, turned: bool, index: Index) -> NDArray[Any]:
    with h5py.File(path, "r") as file:
        return np.transpose(file[name][index[::-1]]) if turned else file[name][index]
