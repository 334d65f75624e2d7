"""Which target runs a case: `make test`, `make test-slow`, or outside CI `make test-sweep`."""

import pytest


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def sweep(*values):
    """For a case that repeats one of CI's on another design or simulator."""
    return pytest.param(*values, marks=pytest.mark.sweep)


def slow_except(cases, *quick):
    return [case if case in quick else slow(*_values(case)) for case in cases]


def sweep_except(cases, *, quick=(), in_ci=()):
    """The cases `in_ci` are marked slow, and all but those and the quick ones are swept."""
    cases = list(cases)
    assert all(case in cases for case in (*quick, *in_ci)), "CI names a case that does not exist"
    return [
        case if case in quick else (slow if case in in_ci else sweep)(*_values(case))
        for case in cases
    ]


def _values(case):
    return case if isinstance(case, tuple) else [case]
