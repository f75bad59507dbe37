"""The package and the sivf command, which its wheel installs, agree."""
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse
from sklearn import metrics
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from sklearn.feature_extraction.text import TfidfVectorizer

from sivf import SphericalKMeans

DOCUMENTS = ["red apple pie", "apple and pear pie pie", "pear tart, apple", "red car", "car engine", "engine oil car"]


def command(*arguments: object) -> str:
    return subprocess.check_output([Path(sys.executable).with_name("sivf"), *map(str, arguments)], text=True)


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


@pytest.mark.parametrize("weighting", ["tfidf", "topical"])
def test_weighted_counts_equal_the_commands(x: sparse.csr_matrix, weighting: str, tmp_path: Path) -> None:
    x.data = np.ceil(5 * x.data)
    fitted = pickle.loads(pickle.dumps(SphericalKMeans(7, random_state=5, weighting=weighting).fit(x)))
    sparse.save_npz(tmp_path / "x.npz", x)
    labels = command("fit", tmp_path / "x.npz", "-k", 7, "--seed", 5, "--weighting", weighting, "--labels", "-")
    assert list(map(int, labels.split())) == list(fitted.labels_) == list(fitted.predict(x))
    assert fitted.score(x) == pytest.approx(-fitted.inertia_, rel=1e-5)
    fitted.save(tmp_path / "m")
    assert command("predict", tmp_path / "m", tmp_path / "x.npz") == labels
    assert SphericalKMeans.load(tmp_path / "m").weighting_ == weighting


def test_a_quick_fit_equals_the_commands(x: sparse.csr_matrix, tmp_path: Path) -> None:
    fitted = SphericalKMeans(7, random_state=5, quick=True).fit(x)
    sparse.save_npz(tmp_path / "x.npz", x)
    labels = command("fit", tmp_path / "x.npz", "-k", 7, "--seed", 5, "--quick", "--labels", "-")
    assert list(map(int, labels.split())) == list(fitted.labels_) == list(fitted.predict(x))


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


@pytest.mark.parametrize("dense", [False, True])
def test_the_command_opens_a_saved_model(x: sparse.csr_matrix, dense: bool, tmp_path: Path) -> None:
    fitted = pickle.loads(pickle.dumps(SphericalKMeans(7, random_state=5, dense_centers=dense).fit(x)))
    names = [f"word{col}" for col in range(90)]
    fitted.save(tmp_path / "m", names)
    sparse.save_npz(tmp_path / "x.npz", x)
    assert list(map(int, command("predict", tmp_path / "m", tmp_path / "x.npz").split())) == list(fitted.labels_)
    first = command("clusters", tmp_path / "m").splitlines()[1]
    assert first.startswith(f"0,{(fitted.labels_ == 0).sum()},0.") and " ".join(fitted.top_terms(12, names)[0]) in first
    loaded = SphericalKMeans.load(tmp_path / "m")
    assert (loaded.predict(x) == fitted.labels_).all() and loaded.top_terms() == fitted.top_terms(10, names)
    fitted.cluster_centers_ = fitted.cluster_centers_[::-1]
    fitted.save(tmp_path / "m")
    assert (SphericalKMeans.load(tmp_path / "m").predict(x) == fitted.predict(x)).all()
    with pytest.raises(ValueError, match="x.npz: not a sivf model"):
        SphericalKMeans.load(tmp_path / "x.npz")
    with pytest.raises(OSError, match="cannot write"):
        fitted.save(tmp_path / "missing" / "m")


def test_a_loaded_text_model_takes_strings_and_counts(tmp_path: Path) -> None:
    text, model = tmp_path / "d.txt", tmp_path / "m"
    text.write_text("\n".join(DOCUMENTS))
    command("fit", text, "-k", 2, "--stem", "english", "--model", model, "--assignments", tmp_path / "a")
    command("convert", text, tmp_path / "counts.npz", "--stem", "english")
    _, labels, cosines = np.loadtxt(tmp_path / "a", np.float32, delimiter=",", skiprows=1).T
    loaded = pickle.loads(pickle.dumps(SphericalKMeans.load(model)))
    for rows in (DOCUMENTS, np.array(DOCUMENTS), sparse.load_npz(tmp_path / "counts.npz")):
        assert (loaded.predict(rows) == labels).all() and (loaded.predict_top(rows, 2)[1][:, 0] == cosines).all()
        assert loaded.transform(rows).min(axis=1) ** 2 == pytest.approx(2 - 2 * cosines, abs=1e-5)
    assert list(loaded.predict(iter(["Engines!", "", "moon"]))) == [labels[4], -1, -1]
    assert loaded.top_terms(2)[int(labels[4])] == ["car", "engine"]
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == model.read_bytes()
    for wrong in ("one string", ["pie", float("nan")]):
        with pytest.raises(ValueError, match="string"):
            loaded.predict(wrong)


def test_a_loaded_model_of_hashed_ids_takes_them_as_columns(tmp_path: Path) -> None:
    (tmp_path / "d.svm").write_text(f"0 7:1\n0 {2**40}:1\n")
    labels = command("fit", tmp_path / "d.svm", "-k", 2, "--labels", "-", "--model", tmp_path / "m").split()
    rows = sparse.csr_matrix(([1.0, 1.0, 1.0], [2**40, 7, 1], [0, 1, 2, 3]), shape=(3, 2**41))
    loaded = SphericalKMeans.load(tmp_path / "m")
    assert list(loaded.predict(rows)) == [int(labels[1]), int(labels[0]), -1]
    assert sorted(loaded.top_terms(1)) == [[7], [2**40]]


def test_limits_and_the_tree_equal_the_commands(x: sparse.csr_matrix, tmp_path: Path) -> None:
    x = sparse.vstack([x, sparse.csr_matrix((3, x.shape[1]))]).tocsr()
    sparse.save_npz(tmp_path / "x.npz", x)
    for parameters, flags, least, most in [
        ({"balanced": True}, ["--balanced"], 19, 20),
        ({"size_min": 15, "size_max": 23}, ["--min-size", 15, "--max-size", 23], 15, 23),
    ]:
        fitted = SphericalKMeans(31, random_state=5, **parameters).fit(x)
        sizes = np.bincount(fitted.labels_[fitted.labels_ >= 0])
        assert least <= sizes.min() and sizes.max() <= most
        labels = command("fit", tmp_path / "x.npz", "-k", 31, "--seed", 5, *flags, "--labels", "-",
                         "--tree", tmp_path / "t", "--branching", 4, "--model", tmp_path / "m")
        assert list(map(int, labels.split())) == list(fitted.labels_)
        chain = fitted.tree(4)
        assert len(chain) == 4 and chain[0].shape[1] == 1 and chain[-1].sum() == x.shape[0]
        for level, matrix in enumerate(chain):
            assert (sparse.load_npz(tmp_path / "t" / f"C{level}.npz") != matrix).nnz == 0
        loaded = SphericalKMeans.load(tmp_path / "m").tree(4, balanced=fitted.balanced)
        assert len(loaded) == 3 and (loaded[-1] != chain[-2]).nnz == 0
    with pytest.raises(ValueError, match="at most 3 rows"):
        SphericalKMeans(31, size_max=3).fit(x)


def test_partial_fit_of_text_equals_the_commands_update(tmp_path: Path) -> None:
    later = ["pear pie", "green tea", "tea cup", "oil"]
    (tmp_path / "a.txt").write_text("\n".join(DOCUMENTS))
    (tmp_path / "b.txt").write_text("\n".join(later))
    command("fit", tmp_path / "a.txt", "-k", 2, "--model", tmp_path / "m")
    loaded = SphericalKMeans.load(tmp_path / "m").set_params(n_clusters=3, random_state=0).partial_fit(later)
    labels = command("update", tmp_path / "m", tmp_path / "b.txt", "--add", 1, "--model", tmp_path / "m",
                     "--labels", "-")
    assert list(map(int, labels.split())) == list(loaded.labels_) and loaded.top_terms(1)[2] == ["tea"]
    assert (SphericalKMeans.load(tmp_path / "m").cluster_centers_ != loaded.cluster_centers_).nnz == 0
