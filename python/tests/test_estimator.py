"""The estimator of the installed wheel."""
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from sklearn import metrics
from sklearn.base import clone
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sivf import SphericalKMeans, Stepper

DOCUMENTS = ["red apple pie", "apple and pear pie pie", "pear tart, apple", "red car", "car engine", "engine oil car"]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([SphericalKMeans(n_init=2), SphericalKMeans(n_init=2, dense_centers=True)])
def test_scikit_learn_checks(estimator, check):
    # As for KMeans: a random start draws differently once rows are removed or repeated.
    name = check.func.__name__
    if name.startswith("check_sample_weight_equivalence") or check.keywords.get("kind") == "zeros":
        pytest.skip("KMeans is excused from it too")
    check(estimator)


def test_every_input_type_gives_the_same_labels(x: sparse.csr_matrix) -> None:
    wide = x.astype(np.float64)
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    fitted = SphericalKMeans(7, random_state=0).fit(x)
    for form in (x, wide, x.toarray(), x.tocsc(), x.tocoo(), x.astype(np.float64) * 2.0**400):
        assert (clone(fitted).fit_predict(form) == fitted.labels_).all()
        assert (fitted.predict(form) == fitted.labels_).all()
    filled = fitted.labels_ >= 0
    assert (filled == (x.getnnz(axis=1) > 0)).all() and sparse.issparse(fitted.cluster_centers_)
    assert (fitted.transform(x).min(axis=1)[filled] ** 2).sum() == pytest.approx(fitted.inertia_, rel=1e-4)
    assert fitted.score(x) == pytest.approx(-fitted.inertia_)


def test_pipeline_pickles() -> None:
    pipeline = make_pipeline(TfidfVectorizer(), SphericalKMeans(2, n_init=5, random_state=0))
    labels = pipeline.fit_predict(DOCUMENTS)
    assert metrics.adjusted_rand_score(labels, [0, 0, 0, 1, 1, 1]) == 1
    assert list(pickle.loads(pickle.dumps(pipeline)).predict(["pear", "oil", "moon"])) == [labels[0], labels[3], -1]


def test_warm_start_and_weights(x: sparse.csr_matrix) -> None:
    first = SphericalKMeans(5, random_state=3).fit(x)
    again = SphericalKMeans(5, init=first.cluster_centers_, refine=False).fit(x)
    assert again.n_iter_ == 2 and (again.labels_ == first.labels_).all()
    centre = SphericalKMeans(1).fit(np.eye(2), sample_weight=[3, 4]).cluster_centers_
    assert centre.toarray()[0] == pytest.approx([0.6, 0.8])


def test_given_centres_have_one_result(x):
    assert len({SphericalKMeans(9, init=x[:9]).fit(x).objective_ for _ in range(8)}) == 1


def test_the_usual_recipes_for_top_terms_work_or_name_the_way_out(x):
    fitted, dense = (SphericalKMeans(4, random_state=0, dense_centers=flag).fit(x) for flag in (False, True))
    centres = fitted.cluster_centers_
    assert isinstance(centres, sparse.csr_matrix) and sparse.vstack([centres, centres]).shape == (8, 90)
    assert dense.cluster_centers_.argsort()[:, ::-1][:, :5].tolist() == fitted.top_terms(5) == dense.top_terms(5)
    for recipe in (centres.argsort, lambda: np.argsort(centres[0]), lambda: np.argpartition(centres[0], 0)):
        with pytest.raises(ValueError, match="top_terms.*dense_centers"):
            recipe()
    svd = TruncatedSVD(5).fit(x)
    assert svd.inverse_transform(clone(dense).fit(svd.transform(x)).cluster_centers_).shape == (4, 90)
    with pytest.raises(TypeError, match="toarray"):
        svd.inverse_transform(clone(fitted).fit(svd.transform(x)).cluster_centers_)


@pytest.mark.parametrize("scale", [np.float32(1), np.float32(1e25), np.float32(1e-25), 1e200, 1e-200])
def test_transform_adds_up_repeats_at_any_scale(scale):
    fitted = SphericalKMeans(2, init=np.eye(2)).fit(np.eye(2))
    values = np.array([1, 4, 2], type(scale)) * scale
    rows = sparse.csr_matrix((values, [0, 1, 0], [0, 0, 3, 3]), shape=(3, 2))
    assert fitted.transform(rows) ** 2 == pytest.approx(np.array([[2, 2], [0.8, 0.4], [2, 2]]))
    assert rows.nnz == 3


def test_transform_takes_memory_by_entries():
    rows = sparse.csr_matrix((np.ones(1000), np.arange(1000) * 250_000, np.arange(0, 1001, 10)), shape=(100, 2**28))
    fitted = SphericalKMeans(5, random_state=0).fit(rows)
    tracemalloc.start()
    nearest, peak = fitted.transform(rows).argmin(axis=1), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (nearest == fitted.labels_).all() and peak < 2**22


def test_assigned_and_edited_centres_count():
    fitted, rows = SphericalKMeans(2).fit(np.eye(2)), [[1, 0], [0, 5]]
    fitted.cluster_centers_ = np.array([[0, 3], [2, 0]])
    assert list(fitted.predict(rows)) == [1, 0] and fitted.transform(rows)[0] == pytest.approx([2**0.5, 0])
    fitted.cluster_centers_[:] = np.eye(2)
    assert list(fitted.predict(rows)) == [0, 1]


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.bool_, np.float32])
@pytest.mark.parametrize("layout", [sparse.csr_matrix, sparse.csc_matrix])
def test_the_callers_matrix_never_changes(dtype, layout):
    rows = layout((np.array([100, 1, 100, 3], dtype), [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    before = [array.tolist() for array in (rows.data, rows.indices, rows.indptr)]
    fitted = SphericalKMeans(2, init=rows).fit(rows)
    fitted.transform(rows), fitted.score(rows), Stepper(rows).step(rows)
    assert [array.tolist() for array in (rows.data, rows.indices, rows.indptr)] == before


def test_top_clusters_and_steps_match_brute_force(x):
    stepper, centres, labels = Stepper(x), x[:12].toarray() + 0.01, np.full(600, -1)
    fitted, filled = SphericalKMeans(12).fit(x), x.getnnz(axis=1) > 0
    for _ in range(5):
        cosines, before = metrics.pairwise.cosine_similarity(x, centres), labels
        labels, fitted.cluster_centers_ = stepper.step(centres, similarities=True), centres
        clusters, similarities = fitted.predict_top(x, 3)
        assert similarities == pytest.approx(np.sort(cosines)[:, :-4:-1], abs=1e-6)
        assert np.take_along_axis(cosines, clusters, 1)[filled] == pytest.approx(similarities[filled], abs=1e-6)
        assert (labels == clusters[:, 0]).all() and (stepper.similarities_ == similarities[:, 0]).all()
        assert stepper.n_moved_ == (labels != before).sum()
        centres = (labels == np.arange(12)[:, None]) @ x


def test_partial_fit_takes_batches_and_adds_clusters() -> None:
    random = np.random.RandomState(0)
    truth, means = np.arange(900) % 3, 6 * np.eye(4)
    points = means[truth] + random.normal(size=(900, 4)) / 2
    online = SphericalKMeans(3, random_state=0, dense_centers=True)
    for batch in np.split(points, 9):
        online = pickle.loads(pickle.dumps(online.partial_fit(batch)))
        assert (online.labels_ == online.predict(batch)).all()
        assert online.inertia_ == pytest.approx(-online.score(batch), rel=1e-3)
    whole = SphericalKMeans(3, init=online.cluster_centers_, dense_centers=True).fit(points)
    assert np.abs(whole.cluster_centers_ - online.cluster_centers_).max() < 1e-4
    assert online.partial_fit(points[:1]).labels_[0] == whole.labels_[0]
    online.set_params(n_clusters=4).partial_fit(means[3] + random.normal(size=(50, 4)) / 2, sample_weight=2)
    assert (online.labels_ == 3).all() and (online.predict(points) == whole.labels_).all()
    with pytest.raises(ValueError, match="n_clusters"):
        online.set_params(n_clusters=2).partial_fit(points)
    with pytest.raises(ValueError, match="balanced"):
        SphericalKMeans(3, balanced=True).partial_fit(points)
