"""Where a study's batches run: on this machine's cores, or on a Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from lamafd._caller import option
from lamafd._errors import LamafdError

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    """A batch is a pure function of its arguments, so it may run anywhere, and more than once."""

    executor: Executor
    count: int


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    executor = ThreadPoolExecutor(jobs)
    try:
        with threadpool_limits(1):  # BLAS threads gain nothing here, and would fight with ours
            yield Workers(executor, jobs)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Dask runs a dead worker's batches again elsewhere."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise LamafdError(
            f"{option('scheduler')} needs Dask. Install lamafd's extra `cluster`."
        ) from None
    # It would log tracebacks of the failures that are told here in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, ValueError) as error:
        raise LamafdError(
            f"cannot reach a Dask scheduler at {address} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        try:
            if not (threads := sum(client.nthreads().values())):
                raise LamafdError(
                    f"{address} has no workers. Start some with: dask worker {address}"
                )
            # Twice the threads, so that none idles while a result crosses the network.
            yield Workers(client.get_executor(pure=False), 2 * threads)
        except KilledWorker as error:
            raise LamafdError(
                f"one batch killed several workers ({error}). Give them more memory, and this "
                "version of lamafd."
            ) from None
        except Exception as error:
            # Dask has many errors for this, depending on what the client was doing just then.
            if client.status == "running" and not isinstance(
                error, (CancelledError, CommClosedError)
            ):
                raise
            raise LamafdError(
                f"the Dask scheduler at {address} stopped, or the connection to it broke. Start "
                f"it again, or leave out {option('scheduler')}, and repeat the run."
            ) from None
