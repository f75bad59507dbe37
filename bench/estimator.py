"""Prints seconds an iteration of sivf.SphericalKMeans and of scikit-learn's KMeans, from the same starting rows.

usage: estimator.py DATA.svm ROWS ITERATIONS
"""
import sys
import time

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_svmlight_file

from sivf import SphericalKMeans

x = load_svmlight_file(sys.argv[1], dtype=np.float32, zero_based=True)[0]
x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
start, most = x[np.loadtxt(sys.argv[2], dtype=int)], int(sys.argv[3])
for estimator in (SphericalKMeans(start.shape[0], init=start, max_iter=most, refine=False),
                  KMeans(start.shape[0], init=start.toarray(), max_iter=most, n_init=1, tol=0)):
    began = time.perf_counter()
    iterations = estimator.fit(x).n_iter_
    print(f"{type(estimator).__name__}: {iterations} iterations of {(time.perf_counter() - began) / iterations:.4f} s")
