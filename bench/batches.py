"""Prints how partial_fit in ten batches compares with one fit, and with MiniBatchKMeans on the same batches.

usage: batches.py INPUT.npz K
"""
import sys
import time

import numpy as np
from scipy import sparse
from sklearn.cluster import MiniBatchKMeans
from sklearn.preprocessing import normalize

from sivf import SphericalKMeans


def objective_of(centres: sparse.csr_matrix, rows: sparse.csr_matrix) -> float:
    """Returns the mean cosine of the rows with their best centres."""
    judge = SphericalKMeans(centres.shape[0])
    judge.cluster_centers_ = sparse.csr_matrix(centres)
    return float(judge.predict_top(rows, 1)[1].mean(dtype=np.float64))


def main(path: str, k: int) -> None:
    rows = normalize(sparse.load_npz(path).tocsr())
    ends = np.linspace(0, rows.shape[0], 11).astype(int)
    batches = [rows[first:end] for first, end in zip(ends, ends[1:])]
    for name, estimator, parts in [
        ("one fit", SphericalKMeans(k, random_state=0), [rows]),
        ("partial_fit", SphericalKMeans(k, random_state=0), batches),
        ("MiniBatchKMeans", MiniBatchKMeans(k, random_state=0, n_init=1), batches),
    ]:
        seconds = []
        for part in parts:
            began = time.perf_counter()
            estimator.partial_fit(part)
            seconds.append(f"{time.perf_counter() - began:.1f}")
        print(f"| {name} | {objective_of(estimator.cluster_centers_, rows):.4f} | {', '.join(seconds)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
