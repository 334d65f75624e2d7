"""The bit-true model once more, compiled for speed. Tests hold it equal to `_bittrue`."""
