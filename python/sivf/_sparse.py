"""The classes of sparse matrices: SciPy's *_matrix, until it deprecates them, and from then on its *_array."""
from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import scipy.sparse

__all__ = ["CSC", "CSR"]


def _class_of(layout: str) -> type:
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            found: type = getattr(scipy.sparse, layout + "_matrix")
            found((1, 1))
        except (AttributeError, Warning):
            found = getattr(scipy.sparse, layout + "_array")
    return found


if TYPE_CHECKING:
    from scipy.sparse import csc_array as CSC, csr_array as CSR
else:
    CSC, CSR = _class_of("csc"), _class_of("csr")
