"""The package as a guest in another program's process."""
import multiprocessing
import signal
import subprocess
import sys

import joblib
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

from sivf import SphericalKMeans
from sivf._engine import default_threads


def test_ctrl_c_ends_a_fit(x: sparse.csr_matrix) -> None:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        SphericalKMeans(50, n_init=10**9).fit(x)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_is_told_to_spawn(x):
    fitted = SphericalKMeans(3).fit(x)
    with multiprocessing.get_context("fork").Pool(1) as pool, pytest.raises(RuntimeError, match="spawn"):
        pool.apply_async(fitted.predict, [x[:1]]).get(60)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert (pool.apply_async(fitted.predict, [x]).get(60) == fitted.labels_).all()


def test_threads_keep_within_the_limits_of_others(monkeypatch):
    with threadpool_limits(1):
        assert default_threads() == 1
    with joblib.parallel_backend("loky", inner_max_num_threads=1):
        assert joblib.Parallel(2)(joblib.delayed(default_threads)() for _ in range(2)) == [1, 1]
    monkeypatch.setenv("OMP_NUM_THREADS", "1,4")
    assert default_threads() == 1


SHORT_OF_MEMORY = """
import resource, numpy as np, scipy.sparse, sivf
n = 30_000_000
x = scipy.sparse.csr_matrix((np.ones(n, "f4"), np.arange(n, dtype="i4") % 9973, np.arange(0, n + 1, 30, dtype="i4")))
small = sivf.SphericalKMeans(2).fit(x[:100])
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 2**20, -1))
for call in (sivf.SphericalKMeans(2).fit, small.predict):
    try:
        call(x)
    except MemoryError as failure:
        print(str(failure)[:13])
print((small.predict(x[:100]) == small.labels_).all())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are known only on Linux")
def test_a_lack_of_memory_is_an_exception():
    printed = subprocess.check_output([sys.executable, "-c", SHORT_OF_MEMORY], text=True)
    assert printed == "out of memory\nout of memory\nTrue\n"
