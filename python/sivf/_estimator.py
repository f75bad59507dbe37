from __future__ import annotations

import ctypes
import os
import warnings
import weakref
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Callable, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state, check_scalar, validation

from ._engine import MOST_ROWS, engine, set_limits
from ._library import Labels, Model, Options, Progress, Similarities, view
from ._matrices import FLOATS, Data, SparseCenters, as_csr, chain_of, checksum, distances, in_floats
from ._sparse import CSC, CSR
from ._stored import StoredModel

if TYPE_CHECKING:
    from sklearn.utils import Tags

Weights = Optional[ArrayLike]
STARTS = {"auto": b"auto", "cover": b"cover", "random": b"rows", "partition": b"partition", "k-means++": b"kmeans++"}
WEIGHTINGS = ["none", "tfidf", "topical"]

# Handles live outside the estimators, which therefore pickle and copy as plain data.
# Each is kept with the centres that it was made of, and a checksum of dense ones.
_models: weakref.WeakKeyDictionary[SphericalKMeans, tuple[Data, int, Model]] = weakref.WeakKeyDictionary()


class SphericalKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """K-means on cosine similarity, with the interface of scikit-learn's KMeans.

    Rows are scaled to unit length, and distances are Euclidean between unit
    vectors: sqrt(2 - 2 cos). A row of zeros has no direction and gets the label -1.

    For a list of texts, see Topics.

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
    refine : improve the clusters by annealing, Hartigan's rule and relocation.
    weighting : "none", or for X of counts "tfidf" or "topical". Topical is sqrt(count) * idf^2,
        and finds the subjects of text better. predict, transform and score then take counts
        too, and the centres are in weighted terms.
    quick : leave out what pays least, and stop once steps gain little. It needs refine.
    size_min, size_max : limits on the rows of a cluster, or None. They count the rows that are not
        all zeros, whatever their weights. labels_ keeps them, and predict ignores them.
    balanced : make the sizes differ by at most one.
    n_threads : None for every core, within the limits of joblib, threadpoolctl and OMP_NUM_THREADS.
    kernel : "auto", "generic", "avx2", "avx512" or "neon".
    dense_centers : make cluster_centers_ an array, as in KMeans. That takes n_clusters
        times n_features numbers.

    algorithm, n_threads and kernel change the speed and never the result.

    Attributes
    ----------
    cluster_centers_ : a CSR matrix of unit rows, or an array with dense_centers.
    labels_ : each row's cluster.
    inertia_ : the weighted sum of squared distances to the centres.
    weighting_ : the weighting that predict applies, also of a loaded model.
    objective_ : the weighted sum of cosines.
    n_iter_, n_features_in_, feature_names_in_ : as in KMeans.
    """

    # An estimator that an earlier release pickled lacks these.
    dense_centers = False
    weighting = "none"
    quick = False
    size_min: int | None = None
    size_max: int | None = None
    balanced = False
    _stored: StoredModel | None = None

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
        dense_centers: bool = False,
        weighting: str = "none",
        quick: bool = False,
        size_min: int | None = None,
        size_max: int | None = None,
        balanced: bool = False,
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
        self.dense_centers = dense_centers
        self.weighting = weighting
        self.quick = quick
        self.size_min = size_min
        self.size_max = size_max
        self.balanced = balanced

    def fit(self, X: Data, y: object = None, sample_weight: Weights = None) -> SphericalKMeans:
        """Clusters the rows of X. Ctrl-C stops it."""
        x = self._rows(X, reset=True)
        options, weights = self._fit_options(x), _weights(sample_weight, x.shape[0])
        if x.shape[0] < self.n_clusters:
            raise ValueError(f"n_samples={x.shape[0]} should be >= n_clusters={self.n_clusters}.")
        if sample_weight is not None:
            options.weights = weights.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
        model = Model()
        labels = model.fit(x, options)
        self._take(model, model.write(), x.dtype)
        self._take_labels(labels, weights, self.objective_)
        found = np.count_nonzero(np.bincount(self.labels_[self.labels_ >= 0]))
        if found < self.n_clusters:
            warnings.warn(f"Number of distinct clusters ({found}) found smaller than n_clusters ({self.n_clusters}). "
                          "X may have too few distinct directions.", ConvergenceWarning, stacklevel=2)
        return self

    def partial_fit(self, X: Data, y: object = None, sample_weight: Weights = None) -> SphericalKMeans:
        """Fits one more batch on top of the clusters so far, which keep their numbers. The first call is fit.

        labels_, inertia_ and objective_ are then those of the batch. If n_clusters has been raised, clusters
        are added for the rows that are served worst. Limits on sizes cannot hold across batches, and are refused.
        """
        if self.size_min or self.size_max or self.balanced:
            raise ValueError("partial_fit cannot keep size_min, size_max or balanced; use fit.")
        if not hasattr(self, "cluster_centers_"):
            return self.fit(X, sample_weight=sample_weight)
        model, clusters = self._whole_model(), np.shape(self.cluster_centers_)[0]
        add = check_scalar(self.n_clusters, "n_clusters", Integral, min_val=clusters) - clusters
        batch = self._stored.documents_in(X) if self._stored else None
        if batch is None:
            batch = as_csr(X) if self._stored and self._stored.facts["IDs"] else self._validated(X, reset=False)
        options = self._engine()
        weights = _weights(sample_weight, len(batch) if isinstance(batch, list) else batch.shape[0])
        self._set_seed_and_progress(options, draws=add > 0)
        if sample_weight is not None:
            options.weights = weights.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
        updated, labels, objective = model.update(batch, int(add), options)
        self._take(updated, updated.write(), self._centres().dtype)
        self._take_labels(labels, weights, objective)
        self.n_features_in_ = self.cluster_centers_.shape[1]
        return self

    def fit_predict(self, X: Data, y: object = None, sample_weight: Weights = None) -> Labels:
        """Clusters the rows of X and returns their labels."""
        return self.fit(X, sample_weight=sample_weight).labels_

    def predict(self, X: Data) -> Labels:
        """Returns each row's nearest centre."""
        return self.predict_top(X, 1)[0][:, 0]

    def predict_top(self, X: Data, n: int) -> tuple[Labels, Similarities]:
        """Returns each row's n best clusters and its cosines with them, best first, as two arrays of n columns."""
        x = self._rows(X)
        check_scalar(n, "n", Integral, min_val=1, max_val=np.shape(self.cluster_centers_)[0])
        return self._model().predict_top(x, int(n), self._engine())

    def transform(self, X: Data) -> NDArray[np.float64]:
        """Returns each row's distance to each centre, as a dense array."""
        return distances(self._rows(X), self._centres())

    def score(self, X: Data, y: object = None, sample_weight: Weights = None) -> float:
        """Returns minus the inertia of X, so that higher is better."""
        x = self._rows(X)
        labels, cosines = (column[:, 0] for column in self._model().predict_top(x, 1, self._engine()))
        return float(np.dot(_weights(sample_weight, x.shape[0]) * (labels >= 0), 2 * cosines.astype(np.float64) - 2))

    def top_terms(self, n: int = 10, feature_names: Sequence[str] | None = None) -> list[list[str | int]]:
        """Returns the n largest terms of each centre, largest first.

        They are named by feature_names, or else by a loaded model's words or a data
        frame's columns, or else by their numbers.
        """
        centres, names = self._centres(), self._names(feature_names)
        check_scalar(n, "n", Integral, min_val=1)
        words = self._stored.facts["Words"] if self._stored else {}
        ids = self._stored.facts["IDs"] if self._stored else None
        terms = []
        for first, end in zip(centres.indptr, centres.indptr[1:]):
            top = centres.indices[first:end][np.argsort(-centres.data[first:end], kind="stable")[:n]].tolist()
            terms.append([names[col] if names else words.get(str(col), ids[col] if ids else col) for col in top])
        return terms

    def tree(self, branching: int = 16, balanced: bool | None = None) -> list[CSC]:
        """Groups the clusters level by level up to one root, as the command's --tree does.

        It returns a matrix of children by parents for each level from the top, which is what PECOS's ClusterChain
        takes. The last is of rows by clusters, with rows of zeros in the smallest clusters. A loaded model has no
        labels_, and so lacks that one. No node above the clusters has more than branching children. With balanced,
        which defaults to the estimator's, the nodes of a level have the same number to within one.
        """
        centres, options = self._centres(), self._engine()
        check_scalar(branching, "branching", Integral, min_val=2, max_val=MOST_ROWS)
        options.balanced = bool(self.balanced if balanced is None else balanced)
        labels = np.ascontiguousarray(self.labels_, np.int32) if hasattr(self, "labels_") else None
        if labels is not None and not ((labels >= -1) & (labels < centres.shape[0])).all():
            raise ValueError("labels_ has clusters that cluster_centers_ lacks.")
        return chain_of(self._whole_model().tree(int(branching), options, labels))

    def save(self, path: str | os.PathLike[str], feature_names: Sequence[str] | None = None) -> None:
        """Writes a model file for the sivf command, which shows any feature_names as its terms."""
        model, names = self._whole_model(), self._names(feature_names)
        (Model.read(model.write(names)) if names else model).save(os.fsencode(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, dense_centers: bool = False) -> SphericalKMeans:
        """Reads a model file of the sivf command, or of save. It has no labels_ or inertia_.

        A model of text takes a list of strings wherever X is asked for. A model that
        was fitted with a weighting applies it, so give it raw counts.
        """
        file = Path(path).read_bytes()
        try:
            model = Model.read(file)
        except ValueError as failure:
            raise ValueError(f"{path}: {failure}") from None
        estimator = cls(dense_centers=dense_centers)
        estimator._take(model, file, np.dtype(np.float32))
        estimator.n_clusters, estimator.n_features_in_ = estimator.cluster_centers_.shape
        return estimator

    def _take(self, model: Model, file: bytes, dtype: np.dtype[np.generic]) -> None:
        """Sets the attributes that a model has."""
        centres, self._stored = model.centroids(), StoredModel(file, model)
        self.cluster_centers_: CSR = (
            centres.astype(dtype).toarray() if self.dense_centers else SparseCenters(centres))
        self.n_iter_, self.objective_ = self._stored.facts["Iterations"], float(self._stored.facts["Objective"])
        self.weighting_ = self._stored.facts["Weighting"]
        self._n_features_out, self._stored_checksum = centres.shape[0], checksum(self._centres())

    def _take_labels(self, labels: Labels, weights: NDArray[np.float64], objective: float) -> None:
        self.labels_, self.objective_ = labels, objective
        self.inertia_ = max(0.0, 2 * (float(weights[labels >= 0].sum()) - objective))

    def _whole_model(self) -> Model:
        """Returns the centres with all that the fit knew of them, unless the user has changed them."""
        centres, stored = self._centres(), self._stored
        if stored and self._stored_checksum == checksum(centres):
            return stored.model()
        if stored and (stored.facts["Text"] or stored.facts["Weighted"] or stored.facts["IDs"]):
            raise ValueError("The centres have changed, and cannot be saved with the model's terms and weights.")
        return Model.of(centres)

    def _names(self, feature_names: Sequence[str] | None) -> list[str] | None:
        given = getattr(self, "feature_names_in_", None) if feature_names is None else feature_names
        if given is not None and len(given) != self.n_features_in_:
            raise ValueError(f"There are {len(given)} feature names for {self.n_features_in_} features.")
        return None if given is None else [str(name) for name in given]

    def _rows(self, X: Data, reset: bool = False) -> CSR:
        """Returns X as the centres see it."""
        stored = None if reset else self._stored
        if not reset:
            validation.check_is_fitted(self)
        if stored:
            documents = stored.documents_in(X)
            if documents is not None:
                return stored.model().vectorize(documents, self._engine())
            X = stored.in_own_columns(X)
        x = self._validated(X, reset)
        return stored.weigh(x) if stored else x

    def _validated(self, X: Data, reset: bool) -> CSR:
        # scikit-learn 1.6 turned the method into a function.
        validate = getattr(validation, "validate_data", None) or BaseEstimator._validate_data
        try:
            return CSR(validate(self, in_floats(X), reset=reset, accept_sparse="csr", dtype=FLOATS))
        except ValueError as failure:
            if issparse(X) or not any(isinstance(cell, str) for cell in np.asarray(X, dtype=object).flat):
                raise
            raise ValueError(f"SphericalKMeans takes numbers; sivf.Topics clusters text. ({failure!s:.100})") from None

    def _centres(self) -> CSR:
        """The user may have assigned any matrix to the attribute."""
        validation.check_is_fitted(self)
        return as_csr(self.cluster_centers_)

    def _model(self) -> Model:
        centres = self.cluster_centers_
        content = 0 if issparse(centres) else checksum(centres)  # People edit arrays in place.
        known = _models.get(self)
        if known is None or known[0] is not centres or known[1] != content:
            known = _models[self] = centres, content, Model.of(self._centres())
        return known[2]

    def _engine(self) -> Options:
        return engine(self.n_threads, self.kernel, self.algorithm)

    def _fit_options(self, x: CSR) -> Options:
        options = self._engine()
        options.k = check_scalar(self.n_clusters, "n_clusters", Integral, min_val=1)
        options.max_iter = check_scalar(self.max_iter, "max_iter", Integral, min_val=1)
        options.restarts = 1 if self.n_init == "auto" else check_scalar(self.n_init, "n_init", Integral, min_val=1)
        options.tol = check_scalar(self.tol, "tol", Real, min_val=0)
        options.no_refine = not self.refine
        options.quick = bool(self.quick)
        set_limits(options, self.size_min, self.size_max, self.balanced)
        if self.weighting not in WEIGHTINGS:
            raise ValueError(f"weighting must be one of {WEIGHTINGS}, not {self.weighting!r}.")
        options.weighting = self.weighting.encode()
        # Given centres have one result, as in KMeans.
        random = self._set_seed_and_progress(options, draws=isinstance(self.init, str) or callable(self.init))
        if isinstance(self.init, str):
            if self.init not in STARTS:
                raise ValueError(f"init must be one of {sorted(STARTS)}, a matrix or a callable, not {self.init!r}.")
            options.start = STARTS[self.init]
            return options
        init = self.init(x, self.n_clusters, random) if callable(self.init) else self.init
        centres = as_csr(init)
        if centres.shape != (self.n_clusters, x.shape[1]):
            raise ValueError(f"init has the shape {centres.shape}, not {(self.n_clusters, x.shape[1])}.")
        options.centroids = ctypes.pointer(view(centres))
        return options

    def _set_seed_and_progress(self, options: Options, draws: bool) -> np.random.RandomState:
        random: np.random.RandomState = check_random_state(self.random_state)
        if isinstance(self.random_state, Integral):
            options.seed = self.random_state
        elif draws:
            options.seed = random.randint(2**31 - 1)
        if self.verbose:
            options.progress = Progress(
                lambda _, n, moved, objective: print(f"Iteration {n}: {moved} moved, objective {objective:.4f}"))
        return random

    def _more_tags(self) -> dict[str, list[type]]:
        return {"preserves_dtype": [np.float64, np.float32]}

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _weights(sample_weight: Weights, rows: int) -> NDArray[np.float64]:
    weights = np.asarray(1.0 if sample_weight is None else sample_weight, dtype=np.float64)
    if weights.shape not in [(), (rows,)]:
        raise ValueError(f"sample_weight.shape == {weights.shape}, expected {(rows,)}.")
    return np.full(rows, weights)
