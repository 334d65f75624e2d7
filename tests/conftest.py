import json
import os
import signal
from dataclasses import dataclass

# Tests run in several processes, whose BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from lamafd._cli.app import main
from lamafd._system.programs import YOSYS, find

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """A long test that starts last would leave the other cores idle.

    PyPI's Yosys compiles itself for minutes at its first start. CI's lint does that meanwhile.
    """
    yosys = find(YOSYS)
    first = ("test_tutorial.py", "test_export.py", "test_synth.py")
    last = ("test_synth.py", "test_proofs.py") if yosys and yosys.from_pypi else ()
    items.sort(key=lambda item: (item.path.name in last, item.path.name not in first))


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def lamafd_command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder. An exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)
    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGTERM, signal.SIGHUP)}

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    yield run
    for stop, handler in handlers.items():
        signal.signal(stop, handler)
