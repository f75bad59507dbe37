from __future__ import annotations

import ctypes as c

import numpy as np

from ._engine import engine
from ._library import Handle, Labels, Options, Similarities, check, interruptibly, library, view
from ._matrices import Data, as_csr


class Stepper:
    """The assignment step of SphericalKMeans, for a loop of your own over the same rows.

    It copies X, and remembers by how much each row's centre won. It searches only where
    new centres may have changed that, so steps get cheaper as the centres settle. The
    keywords are those of SphericalKMeans.

    Attributes
    ----------
    n_moved_ : how many labels the last step changed.
    similarities_ : each row's cosine with its centre, if the last step was asked for them.
    """

    def __init__(self, X: Data, *, n_threads: int | None = None, kernel: str = "auto", algorithm: str = "auto") -> None:
        x, options, self._owner = as_csr(X), engine(n_threads, kernel, algorithm), Handle()
        self._shape, rows, options.size = x.shape, view(x), c.sizeof(Options)
        check(library().sivf_stepper_new(c.byref(rows), c.byref(options), c.byref(self._owner.handle)))
        self.n_moved_ = 0
        self.similarities_: Similarities | None = None

    def step(self, centers: Data, similarities: bool = False) -> Labels:
        """Returns each row's nearest centre, or -1 for a row of zeros. Centres are scaled, so sums will do."""
        centres = as_csr(centers)
        if centres.shape[1] != self._shape[1]:
            raise ValueError(f"The centres have {centres.shape[1]} features, but X has {self._shape[1]}.")
        labels, given, moved, options = np.empty(self._shape[0], np.int32), view(centres), c.c_int64(), Options()
        cosines = np.empty(self._shape[0], np.float32) if similarities else None
        interruptibly(options, lambda: int(library().sivf_step(
            self._owner.handle, c.byref(given), c.byref(options),
            labels.ctypes, None if cosines is None else cosines.ctypes, c.byref(moved))))
        self.n_moved_, self.similarities_ = moved.value, cosines
        return labels
