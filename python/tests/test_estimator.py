"""Tests of the installed wheel. SIVF_COMMAND is the path of the command to compare with."""
import os
import pickle
import signal
import subprocess
import warnings
from pathlib import Path
from typing import Callable

import numpy as np
import pytest
from scipy import io, sparse
from sklearn import metrics
from sklearn.base import clone
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from sivf import SphericalKMeans

RULED_OUT = {
    # As for KMeans: a random start draws differently once rows are removed.
    "check_sample_weights_invariance(kind='zeros')",
}
DOCUMENTS = ["red apple pie", "apple and pear pie pie", "pear tart, apple", "red car", "car engine", "engine oil car"]


def name_of(check: Callable[..., None]) -> str:
    keywords = ", ".join(f"{k}={v!r}" for k, v in getattr(check, "keywords").items())
    return f"{getattr(check, 'func').__name__}({keywords})"


def command(*arguments: object) -> str:
    if "SIVF_COMMAND" not in os.environ:
        pytest.skip("SIVF_COMMAND is not set")
    return subprocess.check_output([os.environ["SIVF_COMMAND"], *map(str, arguments)], text=True)


@pytest.fixture
def x() -> sparse.csr_matrix:
    return sparse.random(600, 90, 0.06, "csr", np.float32, random_state=1)


def test_scikit_learn_checks() -> None:
    failures = {}
    checks = list(check_estimator(SphericalKMeans(n_init=2), generate_only=True))
    for estimator, check in checks:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)
                check(estimator)
        except Exception as failure:
            failures[name_of(check)] = repr(failure)
    assert len(checks) > 40 and set(failures) == RULED_OUT, failures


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


def test_ctrl_c_ends_a_fit(x: sparse.csr_matrix) -> None:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        SphericalKMeans(50, n_init=10**9).fit(x)


def test_labels_and_centroids_equal_the_commands(x: sparse.csr_matrix, tmp_path: Path) -> None:
    fitted = SphericalKMeans(7, random_state=5).fit(x)
    dump_svmlight_file(x, np.zeros(600), str(tmp_path / "x.svm"))
    for layout in ("csr", "csc", "coo"):
        sparse.save_npz(tmp_path / f"{layout}.npz", x.asformat(layout))
    for name in ("x.svm", "csr.npz", "csc.npz", "coo.npz"):
        labels = command("fit", tmp_path / name, "-k", 7, "--seed", 5, "--labels", "-", "--model", tmp_path / "m")
        assert list(map(int, labels.split())) == list(fitted.labels_)
    command("export", tmp_path / "m", tmp_path / "c.npz")
    command("export", tmp_path / "m", tmp_path / "c.mtx")
    for centres in (sparse.load_npz(tmp_path / "c.npz"), io.mmread(tmp_path / "c.mtx").astype(np.float32)):
        assert (centres != fitted.cluster_centers_).nnz == 0


@pytest.mark.parametrize("sublinear", [False, True])
def test_commands_tfidf_is_scikit_learns(sublinear: bool, tmp_path: Path) -> None:
    (tmp_path / "d.txt").write_text("\n".join(DOCUMENTS))
    command("convert", tmp_path / "d.txt", tmp_path / "d.svm", "--weighting", "tfidf", "--stop-words", "none",
            "--min-df", 2, f"--sublinear-tf={sublinear}")
    want = TfidfVectorizer(min_df=2, sublinear_tf=sublinear).fit_transform(DOCUMENTS)
    assert abs(load_svmlight_file(str(tmp_path / "d.svm"), zero_based=True)[0] - want).max() < 1e-6


def test_commands_scores_are_scikit_learns(tmp_path: Path) -> None:
    truth = np.random.RandomState(0).randint(6, size=300)
    labels = (truth + (np.arange(300) % 3 == 0)) % 4
    np.savetxt(tmp_path / "l", labels, "%d")
    np.savetxt(tmp_path / "t", truth, "%d")
    purity = metrics.cluster.contingency_matrix(truth, labels).max(axis=0).sum() / 300
    want = [metrics.normalized_mutual_info_score(truth, labels), metrics.adjusted_rand_score(truth, labels), purity]
    scores = [float(word) for word in command("eval", tmp_path / "l", tmp_path / "t").split()[1::2]]
    assert scores == pytest.approx(want, abs=1e-6)
