"""Times whole default fits of sivf.SphericalKMeans and of scikit-learn's KMeans, over three seeds.

usage: estimator.py DATA.svm K...

The objective is the mean cosine of the rows with the directions of their clusters' means.
"""
import sys
import time

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_svmlight_file
from sklearn.preprocessing import normalize

from sivf import SphericalKMeans

SEEDS = 3

x = normalize(load_svmlight_file(sys.argv[1], dtype=np.float32, zero_based=True)[0])
x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
for k in map(int, sys.argv[2:]):
    seconds = []
    for kind in (SphericalKMeans, KMeans):
        took, objective = 0.0, 0.0
        for seed in range(SEEDS):
            began = time.perf_counter()
            labels = kind(k, n_init=1, random_state=seed).fit(x).labels_
            took += time.perf_counter() - began
            objective += sum(float(np.linalg.norm(x[labels == c].sum(axis=0))) for c in range(k)) / x.shape[0]
        seconds.append(took / SEEDS)
        print(f"k = {k}, {kind.__name__}: {took / SEEDS:.2f} s, objective {objective / SEEDS:.4f}")
    print(f"k = {k}: {seconds[1] / seconds[0]:.1f} times as fast")
