"""The C library of sivf.h, through ctypes."""
from __future__ import annotations

import ctypes as c
import functools
import json
import threading
import weakref
from pathlib import Path
from typing import Callable, Sequence, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._sparse import CSR

Labels = NDArray[np.int32]
Similarities = NDArray[np.float32]
Progress = c.CFUNCTYPE(None, c.c_void_p, c.c_int64, c.c_int64, c.c_double)


class Matrix(c.Structure):
    _fields_ = [
        ("rows", c.c_int64), ("cols", c.c_int64), ("entries", c.c_int64),
        ("offsets", c.c_void_p), ("indices", c.c_void_p), ("values", c.c_void_p),
        ("offset_bytes", c.c_int32), ("index_bytes", c.c_int32), ("value_bytes", c.c_int32),
    ]


class Options(c.Structure):
    _fields_ = [
        ("size", c.c_size_t),
        ("k", c.c_int64), ("max_iter", c.c_int64), ("restarts", c.c_int64), ("threads", c.c_int64),
        ("seed", c.c_uint64), ("tol", c.c_double), ("no_refine", c.c_int32), ("keep_empty", c.c_int32),
        ("start", c.c_char_p), ("kernel", c.c_char_p), ("algorithm", c.c_char_p),
        ("weights", c.POINTER(c.c_double)), ("centroids", c.POINTER(Matrix)), ("cancel", c.POINTER(c.c_int32)),
        ("progress", Progress), ("context", c.c_void_p), ("weighting", c.c_char_p), ("quick", c.c_int64),
        ("min_size", c.c_int64), ("max_size", c.c_int64), ("balanced", c.c_int64),
    ]


class Summary(c.Structure):
    _fields_ = [("objective", c.c_double), ("iterations", c.c_int64), ("converged", c.c_int64)]


class Facts(TypedDict):
    """What a model has beside its centroids."""

    Text: bool
    Weighted: bool
    Weighting: str
    Objective: float
    Iterations: int
    Words: dict[str, str]  # by the number of their column
    IDs: list[int] | None  # of the columns, if those are too large to be columns


@functools.lru_cache(maxsize=None)
def library() -> c.CDLL:
    """Loads late: Go's runtime does not survive a fork, so a parent that never fits should not start it."""
    loaded = c.CDLL(str(Path(__file__).resolve().with_name("libsivf.so")))
    loaded.sivf_last_error.restype = c.c_char_p
    return loaded


def view(x: CSR) -> Matrix:
    """Describes x without copying. The result keeps the arrays alive."""
    arrays = [np.ascontiguousarray(a) for a in (x.indptr, x.indices, x.data)]
    entries = min(len(x.indices), len(x.data))
    matrix = Matrix(*x.shape, entries, *(a.ctypes.data for a in arrays), *(a.itemsize for a in arrays))
    matrix.arrays = arrays
    return matrix


def check(status: int) -> None:
    if status:
        message = library().sivf_last_error().decode(errors="replace")
        kinds = {"out of memory": MemoryError, "forked process": RuntimeError, "cannot write": OSError}
        raise next((kind for start, kind in kinds.items() if message.startswith(start)), ValueError)(message)


def interruptibly(options: Options, call: Callable[[], int], meanwhile: Callable[[], None] = lambda: None) -> None:
    """Python handles signals only between its own steps, so the call gets another thread."""
    cancel, done = c.c_int32(0), threading.Event()
    options.size, options.cancel = c.sizeof(Options), c.pointer(cancel)
    failures: list[Exception] = []

    def work() -> None:
        try:
            check(call())
        except Exception as failure:
            failures.append(failure)
        finally:
            done.set()

    threading.Thread(target=work).start()
    try:
        while not done.wait(0.1):
            meanwhile()
    finally:
        cancel.value = 1
        done.wait()
    if failures:
        raise failures[0]


class Handle:
    """Owns something in the library."""

    def __init__(self) -> None:
        self.handle = c.c_uint64(0)
        weakref.finalize(self, library().sivf_free, self.handle)


def copy_of(m: Matrix) -> CSR:
    values, indices, offsets = (
        np.frombuffer((c.c_char * (n * np.dtype(kind).itemsize)).from_address(address or 0), kind).copy()
        for address, n, kind in
        [(m.values, m.entries, "f4"), (m.indices, m.entries, "i4"), (m.offsets, m.rows + 1, "i8")])
    return CSR((values, indices, offsets), shape=(m.rows, m.cols))


def bytes_from(
    function: Callable[..., int],
    *arguments: object,
    options: Options | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> bytes:
    """Returns the bytes that a function gives. If it takes options, Ctrl-C stops it."""
    address, size, owner = c.c_void_p(), c.c_int64(), Handle()
    call = functools.partial(function, *arguments, c.byref(address), c.byref(size), c.byref(owner.handle))
    if options is None:
        check(call())
    else:
        interruptibly(options, call, meanwhile)
    return bytes((c.c_char * size.value).from_address(address.value or 0))


def located(documents: Sequence[str]) -> tuple[object, ...]:
    """Returns the arguments by which the library takes documents. They keep the documents alive."""
    # A string of ASCII is its own UTF-8. Any other string would keep its UTF-8 for life if Python's C API made that.
    items = [document if document.isascii() else document.encode("utf-8", "replace") for document in documents]
    names = "PyUnicode_Type PyList_GetItem PyObject_IsInstance PyUnicode_AsUTF8AndSize PyBytes_AsStringAndSize".split()
    api = (c.c_void_p * len(names))(*(c.cast(c.pythonapi[name], c.c_void_p) for name in names))  # see capi/strings.c
    holding_the_lock = c.PYFUNCTYPE(None, c.c_void_p, c.py_object, c.c_ssize_t, c.c_void_p, c.c_void_p)
    locate = holding_the_lock(("sivf_python_locate", library()))
    starts, sizes = (c.c_void_p * len(items))(), (c.c_size_t * len(items))()
    locate(api, items, len(items), starts, sizes)
    setattr(starts, "items", items)
    return starts, sizes, c.c_int64(len(items))


class Model(Handle):
    @classmethod
    def of(cls, centroids: CSR) -> Model:
        model, matrix = cls(), view(centroids)
        check(library().sivf_from_centroids(c.byref(matrix), c.byref(model.handle)))
        return model

    @classmethod
    def read(cls, file: bytes) -> Model:
        model = cls()
        check(library().sivf_python_read(file, c.c_int64(len(file)), c.byref(model.handle)))
        return model

    def write(self, words: list[str] | None = None) -> bytes:
        listed = None if words is None else json.dumps(words).encode()
        return bytes_from(library().sivf_python_write, self.handle, listed)

    def save(self, path: bytes) -> None:
        check(library().sivf_save(self.handle, path))

    def facts(self) -> Facts:
        facts: Facts = json.loads(bytes_from(library().sivf_python_describe, self.handle))
        return facts

    def centroids(self) -> CSR:
        m = Matrix()
        check(library().sivf_centroids(self.handle, c.byref(m)))
        return copy_of(m)

    def fit(self, x: CSR, options: Options) -> Labels:
        labels, rows = np.empty(x.shape[0], np.int32), view(x)
        interruptibly(options, lambda: int(library().sivf_fit(
            c.byref(rows), c.byref(options), c.byref(self.handle), labels.ctypes, None, None)))
        return labels

    def update(self, batch: CSR | list[str], add: int, options: Options) -> tuple[Model, Labels, float]:
        """Returns the updated model, and the labels and the objective of the batch."""
        updated, summary = Model(), Summary()
        labels = np.empty(len(batch) if isinstance(batch, list) else batch.shape[0], np.int32)
        common = c.byref(options), c.c_int64(add), c.byref(updated.handle), labels.ctypes
        if isinstance(batch, list):
            call = functools.partial(library().sivf_python_update_text, self.handle, *located(batch), *common)
        else:
            call = functools.partial(library().sivf_update, self.handle, c.byref(view(batch)), *common, None)
        interruptibly(options, lambda: int(call(c.byref(summary))))
        return updated, labels, summary.objective

    def predict_top(self, x: CSR, n: int, options: Options) -> tuple[Labels, Similarities]:
        clusters, similarities = np.empty((x.shape[0], n), np.int32), np.empty((x.shape[0], n), np.float32)
        rows = view(x)
        interruptibly(options, lambda: int(library().sivf_predict_top(
            self.handle, c.byref(rows), c.byref(options), c.c_int64(n), clusters.ctypes, similarities.ctypes)))
        return clusters, similarities

    def tree(self, branching: int, options: Options, labels: Labels | None) -> list[list[int]]:
        rows = (None, c.c_int64(0)) if labels is None else (labels.ctypes, c.c_int64(len(labels)))
        parents: list[list[int]] = json.loads(bytes_from(
            library().sivf_python_tree, self.handle, c.c_int64(branching), c.byref(options), *rows, options=options))
        return parents

    def weigh(self, counts: CSR) -> CSR:
        rows, weighted, owner = view(counts), Matrix(), Handle()
        check(library().sivf_python_weigh(self.handle, c.byref(rows), c.byref(weighted), c.byref(owner.handle)))
        return copy_of(weighted)

    def vectorize(self, documents: Sequence[str], options: Options) -> CSR:
        weighted, owner = Matrix(), Handle()
        interruptibly(options, lambda: int(library().sivf_python_vectorize(
            self.handle, *located(documents), c.byref(options), c.byref(weighted), c.byref(owner.handle))))
        return copy_of(weighted)
