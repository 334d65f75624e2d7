"""What a file holds. Its first bytes say what kind of file it is, whatever its suffix."""

import gzip
import math
import zipfile
from collections.abc import Iterator
from functools import partial
from io import BufferedReader
from itertools import islice
from pathlib import Path

import h5py
from numpy.lib import format as npy

from lamafd._channels import octave, torch_files
from lamafd._channels.file_array import Entry, FileArray, entries_of, readable, too_large
from lamafd._channels.hdf5 import hdf5_entries
from lamafd._channels.mat5 import mat5_entries
from lamafd._channels.nested import Node
from lamafd._channels.numpy_files import npy_entries, npz_entries
from lamafd._channels.text_matrix import is_text, text_variables
from lamafd._errors import LamafdError

MOST_BYTES = 2**30  # of a file that is read whole
_MOST_COMPRESSION = 1100  # deflate's limit is 1,032
_PIECE_BYTES = 2**20
_GZIP, _PICKLES = b"\x1f\x8b", tuple(bytes([0x80, protocol]) for protocol in range(2, 6))


def list_entries(path: Path) -> dict[str, Entry]:
    """By name."""
    if not path.is_file():
        found = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise LamafdError(f"{path} {found}. Check the path.")
    with readable(path):
        listed = {entry.name: entry for entry in _entries(path) if 0 not in _shape(entry)}
    most = max(path.stat().st_size * _MOST_COMPRESSION, 2**20)
    for entry in listed.values():
        if math.prod(_shape(entry)) > most:
            raise LamafdError(
                f"{path} declares {entry.name} {_shape(entry)}, far more than a file of its size "
                "can hold. Save it again, with its values."
            )
    return listed


def _shape(entry: Entry) -> tuple[int, ...]:
    return entry.shape if isinstance(entry, FileArray) else ()


def _entries(path: Path) -> Iterator[Entry]:
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(npy.MAGIC_PREFIX):
        return npy_entries(path)
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            from_torch = any(name.endswith(torch_files.INDEX) for name in archive.namelist())
        trees = partial(torch_files.trees, path.absolute())
        return entries_of(path, trees) if from_torch else npz_entries(path)
    if start.startswith(_PICKLES):
        raise LamafdError(
            f"{path} is a pickle, which could run code when it is opened. Load it yourself, and "
            "save the array with numpy.save."
        )
    if h5py.is_hdf5(path):
        return hdf5_entries(path)
    if start.startswith((_GZIP, octave.BINARY_MARK)) or is_text(start):
        return entries_of(path, partial(_whole_file, path.absolute()))
    return mat5_entries(path)


def _unpacked(file: BufferedReader) -> bytes:
    """In pieces, since a read reserves all that it may return. It stops just past the limit."""
    unpacked = gzip.GzipFile(fileobj=file)
    pieces = iter(lambda: unpacked.read(_PIECE_BYTES), b"")
    return b"".join(islice(pieces, MOST_BYTES // _PIECE_BYTES + 1))


def _whole_file(path: Path) -> Iterator[tuple[str, Node]]:
    with path.open("rb") as file:
        packed = file.peek(2).startswith(_GZIP)
        if not packed and path.stat().st_size > MOST_BYTES:
            raise too_large(path)
        data = _unpacked(file) if packed else file.read()
    if len(data) > MOST_BYTES:
        raise too_large(path)
    if saved := octave.reader_of(data):
        yield from saved.variables()
    elif is_text(data[:128]):
        yield from text_variables(path, data)
    else:
        raise ValueError("it is compressed, and has to be unpacked first")
