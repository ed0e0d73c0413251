"""Run batches here, on local processes or on a Dask cluster. Results always come back in order."""

import pickle
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError
from itertools import islice
from typing import Any

from ..model.errors import InputError, SolverError
from ..model.text import quote

Batch = tuple[int, int]
Results = Generator[Any, None, None]

_CONNECT_SECONDS = 10


def _require_portable(work: Callable[[int, int], Any]) -> None:
    from joblib import wrap_non_picklable_objects

    try:
        pickle.dumps(wrap_non_picklable_objects(work))
    except Exception as error:
        raise InputError(f"the conjecture cannot be sent to workers: {error}") from None


def locally(work: Callable[[int, int], Any], batches: Iterable[Batch], workers: int) -> Results:
    if workers == 1:
        yield from (work(*batch) for batch in batches)
        return
    from joblib import Parallel, delayed

    _require_portable(work)
    parallel = Parallel(workers, backend="loky", return_as="generator", batch_size=1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*tasks.*", module="joblib")  # about an interrupt
            yield from parallel(delayed(work)(*batch) for batch in batches)
    except BrokenExecutor:
        raise SolverError("a worker process died. With --out, the same command resumes") from None


def on_cluster(
    work: Callable[[int, int], Any],
    batches: Iterable[Batch],
    address: str,
    waiting: Callable[[], object],
) -> Results:
    """Dask itself gives a dead worker's batch to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'flowborder[cluster]'") from None
    _require_portable(work)
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (ValueError, TypeError) as error:
        raise InputError(f"{quote(address)} is no scheduler's address: {error}") from None
    except OSError:
        raise SolverError(f"no scheduler answers at {quote(address)}") from None
    batches, pending = iter(batches), deque[Any]()
    try:
        while True:
            threads = sum(client.nthreads().values())
            for batch in islice(batches, max(0, 4 * threads + 4 - len(pending))):
                pending.append(client.submit(work, *batch, pure=False))
            if not pending:
                return
            try:
                result = pending[0].result(timeout=2)
            except TimeoutError:
                if not threads:
                    waiting()
            else:
                pending.popleft()
                yield result
    except (KilledWorker, CancelledError, ImportError, OSError, RuntimeError) as error:
        raise SolverError(f"the cluster failed: {type(error).__name__}: {error}") from None
    finally:
        client.close()
