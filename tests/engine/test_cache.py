"""A library in the cache that is not as it was built is never loaded."""

import pytest

from lamafd._engine import build

DAMAGES = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 4],
    "without its last byte": lambda data: data[:-1],
    "zeros after its header": lambda data: data[:1024] + bytes(len(data) - 1024),
    "one bit": lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Of a library with the engine's two functions, which compiles at once."""
    source = 'extern "C" const char* lamafd_%s() { return "whole"; }\n'
    (tmp_path / "engine.cpp").write_text(source % "signals" + source % "run")
    monkeypatch.setattr(build, "_FOLDER", tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "lamafd"


def load():
    return build._load.__wrapped__(build.NATIVE)


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_engine_is_built_again_and_replaced(cache, damage):
    load()
    (library,) = cache.iterdir()
    whole = library.read_bytes()
    library.unlink()  # the loaded copy keeps its file
    library.write_bytes(DAMAGES[damage](whole))
    assert load().lamafd_signals() == b"whole"
    assert [path.read_bytes() for path in cache.iterdir()] == [whole]


def test_an_intact_engine_needs_no_compiler(cache, monkeypatch):
    load()
    monkeypatch.setattr(build.shutil, "which", pytest.fail)
    assert load().lamafd_signals() == b"whole"
