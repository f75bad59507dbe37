from __future__ import annotations

import ctypes
import warnings
import weakref
from numbers import Integral, Real
from typing import TYPE_CHECKING, Callable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix, spmatrix
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize
from sklearn.utils import check_array, check_random_state, check_scalar, validation

from ._library import Labels, Model, Options, Progress, Similarities, view

if TYPE_CHECKING:
    from sklearn.utils import Tags

Data = Union[ArrayLike, spmatrix]
Weights = Optional[ArrayLike]
FLOATS = [np.float64, np.float32]
STARTS = {"auto": b"auto", "cover": b"cover", "random": b"rows", "partition": b"partition", "k-means++": b"kmeans++"}

# Handles live outside the estimators, which therefore pickle and copy as plain data.
_models: weakref.WeakKeyDictionary[SphericalKMeans, tuple[csr_matrix, Model]] = weakref.WeakKeyDictionary()


class SphericalKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """K-means on cosine similarity, with the interface of scikit-learn's KMeans.

    Rows are scaled to unit length, and distances are Euclidean between unit
    vectors: sqrt(2 - 2 cos). A row of zeros has no direction and gets the label -1.

    Parameters
    ----------
    n_clusters : the number of clusters.
    init : "auto", "cover", "random", "partition", "k-means++", a matrix of centres,
        or a callable (X, n_clusters, random_state) that returns one. "auto" goes
        by the shape of X, and is "random" without refine.
    n_init : random starts to try, keeping the best; "auto" is 1.
    max_iter : assignment steps, at most.
    tol : stop when a step raises the objective by no more than this share.
    verbose : print each iteration.
    random_state : an int is the seed of the sivf command's --seed.
    copy_x : accepted for KMeans' sake; X is never changed.
    algorithm : "auto", "sivf", "block" or "dense"; "lloyd" and "elkan" mean "auto".
    refine : improve the clusters by Hartigan's rule.
    n_threads : None for every core.
    kernel : "auto", "generic", "avx2" or "avx512".

    The last four but refine change the speed and never the result.

    Attributes
    ----------
    cluster_centers_ : a CSR matrix of unit rows.
    labels_ : each row's cluster.
    inertia_ : the weighted sum of squared distances to the centres.
    objective_ : the weighted sum of cosines.
    n_iter_, n_features_in_, feature_names_in_ : as in KMeans.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        init: str | Data | Callable[..., Data] = "auto",
        n_init: int | str = "auto",
        max_iter: int = 1000,
        tol: float = 0.0,
        verbose: int = 0,
        random_state: int | np.random.RandomState | None = None,
        copy_x: bool = True,
        algorithm: str = "auto",
        refine: bool = True,
        n_threads: int | None = None,
        kernel: str = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.verbose = verbose
        self.random_state = random_state
        self.copy_x = copy_x
        self.algorithm = algorithm
        self.refine = refine
        self.n_threads = n_threads
        self.kernel = kernel

    def fit(self, X: Data, y: object = None, sample_weight: Weights = None) -> SphericalKMeans:
        """Clusters the rows of X. Ctrl-C stops it."""
        x = self._rows(X, reset=True)
        options, weights = self._fit_options(x), _weights(sample_weight, x)
        if x.shape[0] < self.n_clusters:
            raise ValueError(f"n_samples={x.shape[0]} should be >= n_clusters={self.n_clusters}.")
        if sample_weight is not None:
            options.weights = weights.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
        model = Model()
        self.labels_, summary = model.fit(x, options)
        self.cluster_centers_: csr_matrix = model.centroids()
        self.n_iter_, self.objective_ = int(summary.iterations), float(summary.objective)
        self.inertia_ = max(0.0, 2 * (float(weights[self.labels_ >= 0].sum()) - self.objective_))
        self._n_features_out = self.n_clusters
        found = np.count_nonzero(np.bincount(self.labels_[self.labels_ >= 0]))
        if found < self.n_clusters:
            warnings.warn(f"Number of distinct clusters ({found}) found smaller than n_clusters ({self.n_clusters}). "
                          "X may have too few distinct directions.", ConvergenceWarning, stacklevel=2)
        return self

    def fit_predict(self, X: Data, y: object = None, sample_weight: Weights = None) -> Labels:
        """Clusters the rows of X and returns their labels."""
        return self.fit(X, sample_weight=sample_weight).labels_

    def predict(self, X: Data) -> Labels:
        """Returns each row's nearest centre."""
        return self._assign(self._rows(X))[0]

    def transform(self, X: Data) -> NDArray[np.float64]:
        """Returns each row's distance to each centre, as a dense array."""
        x = self._rows(X)
        cosines = (normalize(x) @ self.cluster_centers_.T).toarray()
        return np.asarray(np.sqrt(np.maximum(2 - 2 * cosines, 0)), dtype=x.dtype)

    def score(self, X: Data, y: object = None, sample_weight: Weights = None) -> float:
        """Returns minus the inertia of X, so that higher is better."""
        x = self._rows(X)
        labels, cosines = self._assign(x)
        return float(np.dot(_weights(sample_weight, x) * (labels >= 0), 2 * cosines.astype(np.float64) - 2))

    def _rows(self, X: Data, reset: bool = False) -> csr_matrix:
        if not reset:
            validation.check_is_fitted(self)
        # scikit-learn 1.6 turned the method into a function.
        validate = getattr(validation, "validate_data", None) or BaseEstimator._validate_data
        return csr_matrix(validate(self, X, reset=reset, accept_sparse="csr", dtype=FLOATS))

    def _assign(self, x: csr_matrix) -> tuple[Labels, Similarities]:
        centres, model = _models.get(self, (None, None))
        if model is None or centres is not self.cluster_centers_:
            model = Model.of(csr_matrix(self.cluster_centers_))
            _models[self] = self.cluster_centers_, model
        return model.predict(x, self._engine())

    def _engine(self) -> Options:
        algorithm = "auto" if self.algorithm in ("lloyd", "elkan") else self.algorithm
        threads = 0 if self.n_threads is None else check_scalar(self.n_threads, "n_threads", Integral, min_val=1)
        return Options(threads=threads, kernel=str(self.kernel).encode(), algorithm=str(algorithm).encode())

    def _fit_options(self, x: csr_matrix) -> Options:
        options = self._engine()
        options.k = check_scalar(self.n_clusters, "n_clusters", Integral, min_val=1)
        options.max_iter = check_scalar(self.max_iter, "max_iter", Integral, min_val=1)
        options.restarts = 1 if self.n_init == "auto" else check_scalar(self.n_init, "n_init", Integral, min_val=1)
        options.tol = check_scalar(self.tol, "tol", Real, min_val=0)
        options.no_refine = not self.refine
        random = check_random_state(self.random_state)
        options.seed = self.random_state if isinstance(self.random_state, Integral) else random.randint(2**31 - 1)
        if self.verbose:
            options.progress = Progress(
                lambda _, n, moved, objective: print(f"Iteration {n}: {moved} moved, objective {objective:.4f}"))
        if isinstance(self.init, str):
            if self.init not in STARTS:
                raise ValueError(f"init must be one of {sorted(STARTS)}, a matrix or a callable, not {self.init!r}.")
            options.start = STARTS[self.init]
            return options
        init = self.init(x, self.n_clusters, random) if callable(self.init) else self.init
        centres = csr_matrix(check_array(init, accept_sparse="csr", dtype=FLOATS))
        if centres.shape != (self.n_clusters, x.shape[1]):
            raise ValueError(f"init has the shape {centres.shape}, not {(self.n_clusters, x.shape[1])}.")
        options.centroids = ctypes.pointer(view(centres))
        return options

    def _more_tags(self) -> dict[str, list[type]]:
        return {"preserves_dtype": [np.float64, np.float32]}

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _weights(sample_weight: Weights, x: csr_matrix) -> NDArray[np.float64]:
    weights = np.asarray(1.0 if sample_weight is None else sample_weight, dtype=np.float64)
    if weights.shape not in [(), (x.shape[0],)]:
        raise ValueError(f"sample_weight.shape == {weights.shape}, expected {(x.shape[0],)}.")
    return np.full(x.shape[0], weights)
