"""The options that the estimators have in common."""
from __future__ import annotations

import functools
import os
from numbers import Integral

from joblib import cpu_count
from sklearn.utils import check_scalar
from threadpoolctl import ThreadpoolController

from ._library import Options

MOST_ROWS = 2**63 - 1  # ctypes would wrap a larger number round.


@functools.lru_cache(maxsize=None)
def _surroundings() -> tuple[int, ThreadpoolController]:
    """Both take milliseconds to look up."""
    return cpu_count(), ThreadpoolController().select(user_api="openmp")


def default_threads() -> int:
    """Every core, within the limits that OpenMP has: joblib's workers and threadpool_limits set those."""
    cores, openmp = _surroundings()
    limits = [cores, *(pool["num_threads"] for pool in openmp.info())]
    outermost = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if outermost.isdecimal() and int(outermost) > 0:
        limits.append(int(outermost))
    return int(min(limits))


def engine(n_threads: int | None, kernel: str, algorithm: str) -> Options:
    threads = default_threads() if n_threads is None else check_scalar(n_threads, "n_threads", Integral, min_val=1)
    algorithm = "auto" if algorithm in ("lloyd", "elkan") else algorithm
    return Options(threads=threads, kernel=str(kernel).encode(), algorithm=str(algorithm).encode())


def set_limits(options: Options, size_min: int | None, size_max: int | None, balanced: bool) -> None:
    if size_min is not None:
        options.min_size = check_scalar(size_min, "size_min", Integral, min_val=0, max_val=MOST_ROWS)
    if size_max is not None:
        options.max_size = check_scalar(size_max, "size_max", Integral, min_val=1, max_val=MOST_ROWS)
    options.balanced = bool(balanced)
