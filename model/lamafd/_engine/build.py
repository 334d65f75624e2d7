"""Compiles the engine for this processor at its first use, and keeps it in the user's cache."""

import ctypes
import hashlib
import os
import platform
import re
import shutil
import subprocess
import threading
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from lamafd._system.scratch import scratch_folder

_FOLDER = Path(__file__).parent
# Every sum is exact, so fusing a multiplication with an addition changes no result.
_FLAGS = (
    "-std=c++17",
    "-O3",
    "-ffp-contract=fast",
    "-fno-semantic-interposition",
    "-fvisibility-inlines-hidden",
    "-fPIC",
    "-shared",
)
NATIVE = "-march=native" if platform.machine() in ("x86_64", "AMD64") else "-O2"
_LOCK = threading.Lock()


def load_engine(target: str = NATIVE) -> ctypes.CDLL | None:
    """None, with one warning, where it cannot be compiled. The readable model then steps in."""
    with _LOCK:
        return _load(target)


@cache
def _load(target: str) -> ctypes.CDLL | None:
    try:
        try:
            return _library_in(_cache_folder(), target)
        except (OSError, RuntimeError):  # no home to cache in, or none that can be written
            with scratch_folder() as scratch:
                return _library_in(scratch, target)
    except (OSError, subprocess.CalledProcessError) as error:
        cause = getattr(error, "stderr", b"").decode(errors="replace").strip()[-200:] or error
        warnings.warn(
            f"the fast engine could not be compiled ({cause}). Results are the same, but far "
            "slower. Install g++ to get it.",
            RuntimeWarning,
            stacklevel=1,
        )
        return None


def _cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lamafd"


def _library_in(folder: Path, target: str) -> ctypes.CDLL:
    stem = f"engine-{_fingerprint(target)}"
    library = _intact(folder, stem) or _compiled(folder, stem, target)
    engine = ctypes.CDLL(str(library))
    text, address, number = ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int64
    engine.lamafd_signals.restype = engine.lamafd_run.restype = text
    engine.lamafd_run.argtypes = [text, text, address, number, number, address]
    return engine


def _intact(folder: Path, stem: str) -> Path | None:
    """A library's name ends in its checksum, since loading a damaged one can kill the process."""
    for library in folder.glob(f"{stem}-*.so"):
        with suppress(FileNotFoundError):  # another process has removed it
            if library.name == _name(stem, library):
                return library
            library.unlink()
    return None


def _compiled(folder: Path, stem: str, target: str) -> Path:
    compiler = shutil.which("g++") or "clang++"
    folder.mkdir(parents=True, exist_ok=True)
    # Built aside and then renamed, since several processes may get here at once.
    with scratch_folder(folder) as scratch:
        built = scratch / "engine.so"
        command = [compiler, *_FLAGS, target, str(_FOLDER / "engine.cpp"), "-o", str(built)]
        subprocess.run(command, check=True, capture_output=True)
        return built.replace(folder / _name(stem, built))


def _name(stem: str, library: Path) -> str:
    return f"{stem}-{hashlib.sha256(library.read_bytes()).hexdigest()[:16]}.so"


def _fingerprint(target: str) -> str:
    """A hash of the sources and the processor: machines that differ may share a home folder."""
    cpuinfo = Path("/proc/cpuinfo")
    features = re.search(r"^flags.*", cpuinfo.read_text(), re.M) if cpuinfo.exists() else None
    machine = (platform.platform(), features[0] if features else platform.node(), target, _FLAGS)
    sources = b"".join(path.read_bytes() for path in sorted(_FOLDER.glob("*.?pp")))
    return hashlib.sha256(repr(machine).encode() + sources).hexdigest()[:16]
