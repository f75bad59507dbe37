"""Sparse matrices, handled so that the caller's never change, and memory follows their entries."""
from __future__ import annotations

import copy
import zlib
from typing import NoReturn, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import issparse
from sklearn.utils import check_array

from ._sparse import CSC, CSR

Data = Union[ArrayLike, CSR]
FLOATS = [np.float64, np.float32]


class SparseCenters(CSR):
    """A CSR matrix that refuses to be ranked, which NumPy would do wrongly without a word."""

    def argsort(self, *arguments: object, **keywords: object) -> NoReturn:
        # NumPy would take a TypeError as its cue to try another way.
        raise ValueError("cluster_centers_ is sparse, and cannot be sorted. Call top_terms() for each cluster's "
                         "strongest terms, or fit with dense_centers=True, or use cluster_centers_.toarray().")

    argpartition = argsort


def in_floats(x: CSR) -> CSR:
    """Converts a sparse matrix's values, which SciPy's astype does only after tidying the original in place."""
    if issparse(x) and x.format in ("csr", "csc", "coo", "bsr") and x.dtype.kind in "biuf" and x.dtype not in FLOATS:
        x = copy.copy(x)
        x.data = x.data.astype(np.float64)
    return x


def as_csr(x: Data) -> CSR:
    return CSR(check_array(in_floats(x), accept_sparse="csr", dtype=FLOATS))


def checksum(x: CSR) -> int:
    """Tells whether a dense or CSR matrix has changed."""
    arrays = (x.indptr, x.indices, x.data) if issparse(x) and x.format == "csr" else (x,)
    total = zlib.crc32(str(np.shape(x)).encode())
    for array in arrays:
        total = zlib.crc32(np.ascontiguousarray(array).data, total)
    return total


def in_columns(x: CSR, columns: NDArray[np.uint64]) -> CSR:
    """Keeps some ascending columns, and numbers them from 0."""
    indices = x.indices[:x.nnz].astype(np.uint64)
    places = np.searchsorted(columns, indices)
    kept = np.append(columns, np.uint64(2**64 - 1))[places] == indices
    offsets = np.append(0, np.cumsum(kept))[x.indptr]
    return CSR((x.data[:x.nnz][kept], places[kept], offsets), shape=(x.shape[0], max(len(columns), 1)))


def unit_rows(x: CSR) -> CSR:
    """Returns a copy in float64, with repeated entries added up and rows of unit length."""
    x = CSR((x.data[:x.nnz].astype(np.float64), x.indices[:x.nnz].copy(), x.indptr.copy()), shape=x.shape)

    def divide_rows(sizes: NDArray[np.float64]) -> None:
        x.data /= np.repeat(np.where(sizes > 0, sizes, 1), np.diff(x.indptr))

    # Scaling by the peak keeps squares from overflowing or vanishing.
    # An element is appended, so that an empty row at the end has a place to start.
    divide_rows(np.maximum.reduceat(np.append(np.abs(x.data), 0), x.indptr[:-1]))
    x.sum_duplicates()
    divide_rows(np.sqrt(np.add.reduceat(np.append(x.data**2, 0), x.indptr[:-1])))
    return x


def distances(x: CSR, centres: CSR) -> NDArray[np.float64]:
    """Returns those between the unit rows of both, in the type of x."""
    used = np.unique(x.indices[:x.nnz]).astype(np.uint64)
    rows, columns = in_columns(unit_rows(x), used), in_columns(unit_rows(centres), used).T.tocsr()
    result = np.empty((x.shape[0], centres.shape[0]), x.dtype)
    step = max(1, 2**20 // centres.shape[0])  # A sparse product takes several times the room of its result.
    for first in range(0, x.shape[0], step):
        cosines = (rows[first:first + step] @ columns).toarray()
        result[first:first + step] = np.sqrt(np.maximum(2 - 2 * cosines, 0))
    return result


def chain_of(levels: list[list[int]]) -> list[CSC]:
    """Turns each level's parents, from the top of a tree, into a matrix of children by parents."""
    widths = [1, *map(len, levels)]
    return [
        CSC((np.ones(len(parents), np.float32), (np.arange(len(parents)), parents)), (len(parents), width))
        for parents, width in zip(levels, widths)]
