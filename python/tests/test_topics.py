"""Topics gives what the command gives."""
import json
import pickle
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from sivf import SphericalKMeans, Topics
from test_command import command

SUBJECTS = ["refund invoice payment charge billing", "password login account locked reset", "parcel courier late van"]


@pytest.fixture
def frame():
    chance = random.Random(1)
    texts = ["Is it the %s, or my %s with a %s?" % tuple(chance.sample(SUBJECTS[i % 3].split(), 3)) for i in range(300)]
    dates = pd.date_range("2024-01-01", periods=300, tz="Asia/Tokyo")
    return pd.DataFrame(dict(text=texts, date=dates, price=np.arange(300) / 8 + 1.001, stars=np.arange(300) % 5))


@pytest.mark.parametrize("parameters, flags", [
    ({}, []),
    ({"n_clusters": 4, "random_state": 7, "ngrams": 2, "quick": True},
     ["-k", 4, "--seed", 7, "--ngrams", 2, "--quick"]),
    ({"n_clusters": 5, "balanced": True, "stem": "english"}, ["-k", 5, "--balanced", "--stem", "english"]),
])
def test_labels_names_and_table_equal_the_commands(frame, parameters, flags, tmp_path):
    frame.loc[5, "text"] = None
    frame.to_csv(tmp_path / "t.csv", index=False)
    by = ["--by", "date", "--by", "price", "--by", "stars:category"]
    labels = command("fit", tmp_path / "t.csv", *flags, *by, "--labels", "-", "--model", tmp_path / "m")
    command("clusters", tmp_path / "m", "-o", tmp_path / "c.jsonl")
    table = [json.loads(line) for line in (tmp_path / "c.jsonl").read_text().splitlines()]
    topics = Topics(**parameters).fit(frame.text, by=frame.drop(columns="text").astype({"stars": "category"}))
    assert topics.labels_.tolist() == list(map(int, labels.split())) and topics.labels_[5] == -1
    assert topics.table() == table == Topics.load(tmp_path / "m").table()
    assert topics.names_ == [row["name"] for row in table] and topics.language_ == "english"


def test_every_kind_of_column_and_of_missing_value():
    texts = ["apple pie", None, "fast car", np.nan, "pear pie", pd.NA, "car engine"]
    for column in texts, tuple(texts), iter(texts), np.array(texts, object), pd.Series(texts, dtype="string"):
        assert (Topics(2).fit_predict(column) >= 0).tolist() == [isinstance(text, str) for text in texts]
    for wrong, message in ("one text", "a list"), (pd.DataFrame({"a": ["x"]}), "one column"), (["a", 3], "Text 1 is 3"):
        with pytest.raises(ValueError, match=message):
            Topics(1).fit(wrong)
    by = {"day": np.array(["2024-01-05", "NaT"], "M8[ns]"), "tags": [["a", "b"], []],
          "ok": [True, False], "n": [2, None]}
    found = Topics(1).fit(["apple pie", "pear pie"], by=by).table()[0]["by"]
    assert [part.get("counts") or part["mean"] for part in found] == [
        {"2024-01-05": 1}, {"": 1, "a": 1, "b": 1}, {"false": 1, "true": 1}, 2]


def test_a_given_name_lasts_and_stays_text(frame, tmp_path):
    topics = Topics(3).fit(frame.text, by=frame.date).rename({1: "<b>Refunds</b>"})
    topics = pickle.loads(pickle.dumps(topics)).set_params(n_clusters=4)
    topics.partial_fit(["green tea", "tea cups"] * 20, by={"date": ["2025-01-01"] * 40})
    assert topics.names_[1] == "<b>Refunds</b>" and set(topics.labels_) == {3}
    assert topics.predict(["tea", ""]).tolist() == [3, -1]
    assert "&lt;b&gt;Refunds" in topics._repr_mimebundle_()["text/html"]
    topics.save(tmp_path / "m")
    topics.report(tmp_path / "a.html", "Q&A")
    command("report", tmp_path / "m", "-o", tmp_path / "b.html", "--title", "Q&A")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    with pytest.raises(ValueError, match="no cluster 9"):
        topics.rename({9: "x"})
    assert not hasattr(clone(topics), "names_")


def test_messages_name_parameters(capsys):
    with pytest.warns(UserWarning, match="stop_words='none' keeps the first, and char_ngrams=2"):
        Topics(1, verbose=True).fit(["the", "and", "apple pie"])
    assert "reading 3 texts" in capsys.readouterr().err
    with pytest.raises(ValueError, match="^unknown language"):
        Topics(1, language="klingon").fit(["apple pie"])
    with pytest.raises(ValueError, match=r"by\['my kind'\]: the column has no dates; by\['my kind:category'\]"):
        Topics(1).fit(["apple pie"], by={"my kind:month": ["x"]})
    assert Topics(1, stop_words={"pie"}).fit(["the pie"]).table()[0]["terms"] == ["the"]
    with pytest.raises(ValueError, match="sivf.Topics"):
        SphericalKMeans(2).fit(pd.Series(["apple pie", "fast car"]))


@pytest.mark.parametrize("change", [
    "del sparse.csr_matrix, sparse.csc_matrix, sparse.spmatrix",
    "sparse.csr_matrix = sparse.csc_matrix = lambda *a, **k: warnings.warn('gone soon', DeprecationWarning)",
])
def test_it_needs_neither_pandas_nor_the_matrix_classes_of_scipy(change):
    subprocess.run([sys.executable, "-c", f"""
import pickle, sys, warnings
sys.modules["pandas"] = None
import sklearn.cluster
from scipy import sparse
{change}
warnings.simplefilter("error")
import sivf
x = sparse.csr_array([[1., 0], [0, 1], [0, 2]])
fitted = pickle.loads(pickle.dumps(sivf.SphericalKMeans(2).fit(x)))
assert isinstance(fitted.cluster_centers_, sparse.csr_array) and fitted.transform(x).shape == (3, 2) and fitted.tree()
assert len(sivf.Topics(2).fit(["apple pie", "fast car"]).names_) == 2
"""], check=True)


def test_every_kind_of_string_is_read_and_left_as_it_was():
    class Text(str):
        pass

    words = ["apple", "café", "яблоко", "𐐨𐐩𐐪", "engine", "wheel", "pear"]
    kinds = [str, str, str, str, np.str_, Text, lambda text: "\ud800\0 " + text]
    texts = [kind(" ".join([word] * 2)) for word, kind in zip(words, kinds)] + [""]
    sizes = list(map(sys.getsizeof, texts))
    topics = Topics(len(words), language="none").fit(texts)
    table = topics.table()
    assert [table[label]["terms"] for label in topics.labels_[:-1]] == [[word] for word in words]
    assert topics.labels_[-1] == -1 and len(topics.predict([])) == 0
    assert list(map(sys.getsizeof, texts)) == sizes
