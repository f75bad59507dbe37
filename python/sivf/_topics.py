from __future__ import annotations

import base64
import ctypes as c
import json
import os
import warnings
from numbers import Integral, Real
from pathlib import Path
from typing import Iterable, Mapping, Sequence, TypedDict

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import check_random_state, check_scalar, validation

from ._columns import Cells, Column, Columns, columns_in, texts_in
from ._engine import engine, set_limits
from ._library import Labels, Model, Options, Progress, bytes_from, library, located
from ._messages import ProgressLine, in_python, table_as_html

SHOWN_CLUSTERS = 20


class Answer(TypedDict):
    """What capi/topics.go gives."""

    Warnings: list[str] | None
    Reading: str
    Language: str
    Names: list[str]
    Table: str


class Cluster(TypedDict):
    """A row of Topics.table(). With breakdowns it also has the key "by"."""

    cluster: int
    size: int
    cohesion: float | None
    name: str
    terms: list[str]
    nearest: list[int]


class Topics(ClusterMixin, BaseEstimator):
    """Clusters texts and names the clusters, as the command sivf fit does.

    The texts are a list, an array, or a column of pandas or polars. A text that is
    missing, or has no word that counts, gets the label -1.

    Parameters
    ----------
    n_clusters : the number of clusters, or None for a rule of thumb.
    language : "auto" to judge by the first texts, a language such as "german", "log", "other" or "none".
    stop_words : in place of the language's: another language, "none", the path of a file, or a list of words.
    stem : in place of the language's stems: another language, or "none".
    ngrams : count words, and runs of up to so many.
    char_ngrams : count runs of so many characters in place of words.
    no_numbers : drop words that are only digits.
    min_df : drop terms in fewer texts; below 1 it is a share. None is 2 for 100 or more texts.
    max_df : drop terms in more texts; up to 1 it is a share.
    weighting : "auto", which is "topical", or "tfidf" or "none".
    size_min, size_max : limits on the texts of a cluster. labels_ keeps them, and predict ignores them.
    balanced : make the sizes differ by at most one.
    quick : leave out what pays least, and stop once steps gain little.
    n_init : random starts to try, keeping the best.
    excerpts : keep passages of typical texts in the model, for the report.
    random_state : an int is the command's --seed.
    n_threads : None for every core. It never changes the result.
    verbose : show progress; None shows it once a fit has taken two seconds.

    Attributes
    ----------
    labels_ : the cluster of each text of the last fit or partial_fit.
    names_ : the name of each cluster.
    language_ : the language that the texts were taken as.
    """

    _file: bytes  # the model, as the command stores it
    _model: Model | None = None  # that file in the library, until it is pickled
    _notes = ""  # on what the fit has guessed

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        language: str = "auto",
        stop_words: str | os.PathLike[str] | Iterable[str] | None = None,
        stem: str | None = None,
        ngrams: int = 1,
        char_ngrams: int | None = None,
        no_numbers: bool = False,
        min_df: float | None = None,
        max_df: float | None = None,
        weighting: str = "auto",
        size_min: int | None = None,
        size_max: int | None = None,
        balanced: bool = False,
        quick: bool = False,
        n_init: int = 1,
        excerpts: bool = True,
        random_state: int | np.random.RandomState | None = 0,
        n_threads: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.language = language
        self.stop_words = stop_words
        self.stem = stem
        self.ngrams = ngrams
        self.char_ngrams = char_ngrams
        self.no_numbers = no_numbers
        self.min_df = min_df
        self.max_df = max_df
        self.weighting = weighting
        self.size_min = size_min
        self.size_max = size_max
        self.balanced = balanced
        self.quick = quick
        self.n_init = n_init
        self.excerpts = excerpts
        self.random_state = random_state
        self.n_threads = n_threads
        self.verbose = verbose

    def fit(self, X: Cells, y: object = None, *, by: Columns = None) -> Topics:
        """Clusters the texts of X. Ctrl-C stops it.

        by has further columns to break the clusters down by: a data frame, or a dict of lists. Dates, numbers
        and categories go by their types. A name such as "stars:category" or "date:week" says otherwise.
        """
        options = self._seeded_options()
        if self.n_clusters is not None:
            options.k = check_scalar(self.n_clusters, "n_clusters", Integral, min_val=1, max_val=2**31)
        options.restarts = check_scalar(self.n_init, "n_init", Integral, min_val=1, max_val=2**31)
        options.quick = bool(self.quick)
        set_limits(options, self.size_min, self.size_max, self.balanced)
        texts = texts_in(X)
        model, labels, answer = self._ask("fit", options, texts, columns_in(by, len(texts)), Words=self._words())
        self._take(model, answer)
        self.labels_, self._notes = labels, in_python(answer["Reading"])
        if self.n_clusters is None:
            self._notes += " The number of clusters is a rule of thumb; n_clusters sets it."
        return self

    def fit_predict(self, X: Cells, y: object = None, *, by: Columns = None) -> Labels:
        """Clusters the texts of X and returns their labels."""
        return self.fit(X, by=by).labels_

    def partial_fit(self, X: Cells, y: object = None, *, by: Columns = None) -> Topics:
        """Fits more texts on top of the clusters so far, as sivf update does. The first call is fit.

        Clusters keep their numbers and given names. If n_clusters has been raised, clusters are added.
        """
        if self.size_min or self.size_max or self.balanced:
            raise ValueError("partial_fit cannot keep size_min, size_max or balanced; use fit.")
        if not hasattr(self, "names_"):
            return self.fit(X, by=by)
        clusters = len(self.names_)
        wanted = clusters if self.n_clusters is None else self.n_clusters
        add = int(check_scalar(wanted, "n_clusters", Integral, min_val=clusters, max_val=2**31)) - clusters
        texts, words = texts_in(X), {"Excerpts": bool(self.excerpts)}
        columns = columns_in(by, len(texts))
        model, labels, answer = self._ask("update", self._seeded_options(), texts, columns, Add=add, Words=words)
        self._take(model, answer)
        self.labels_ = labels
        return self

    def predict(self, X: Cells) -> Labels:
        """Returns the nearest cluster of each text."""
        return self._ask("predict", self._options(), texts_in(X))[1]

    def table(self) -> list[Cluster]:
        """Returns a dict for each cluster, as in the .jsonl file of sivf clusters. pandas.DataFrame takes it."""
        return [json.loads(line) for line in self._ask("table", self._options())[2]["Table"].split("\n") if line]

    def rename(self, names: Mapping[int, str]) -> Topics:
        """Gives clusters names, which last through partial_fit. An empty name brings back the name that sivf makes."""
        given: dict[int, str] = {}
        for cluster, name in names.items():
            if not isinstance(cluster, Integral) or not isinstance(name, str):
                raise ValueError(f"names must map clusters' numbers to strings, not {cluster!r} to {name!r:.60}.")
            given[int(cluster)] = name
        model, _, answer = self._ask("rename", self._options(), Names=given)
        self._take(model, answer)
        return self

    def report(self, path: str | os.PathLike[str], title: str | None = None) -> None:
        """Writes one page for browsing the clusters, which needs no network."""
        self._ask("report", self._options(), Path=base64.b64encode(os.fsencode(path)).decode(), Title=title or "")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model file of the sivf command."""
        self._loaded().save(os.fsencode(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Topics:
        """Reads a model of text that save or the sivf command wrote. It has no labels_."""
        topics = cls()
        topics._file, topics.names_ = Path(path).read_bytes(), []
        try:
            topics.rename({})
        except ValueError as failure:
            raise ValueError(f"{path}: {failure}") from None
        topics.n_clusters, topics.language = len(topics.names_), topics.language_
        return topics

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "_model": None}

    def _repr_html_(self) -> str | None:
        if not hasattr(self, "names_"):
            return None
        clusters = sorted(self.table(), key=lambda cluster: -cluster["size"])
        rows: list[Sequence[object]] = [("cluster", "size", "name", "top terms")]
        for cluster in clusters[:SHOWN_CLUSTERS]:
            rows.append((cluster["cluster"], f"{cluster['size']:,}", cluster["name"], ", ".join(cluster["terms"][:8])))
        return table_as_html(rows, f"The {len(rows) - 1} largest of {len(clusters):,} clusters. {self._notes}")

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """Notebooks ask for this first, and scikit-learn's would show the parameters."""
        table = self._repr_html_()
        return {"text/plain": repr(self), **({"text/html": table} if table else {})}

    def _loaded(self) -> Model:
        validation.check_is_fitted(self, "names_")
        self._model = self._model or Model.read(self._file)
        return self._model

    def _take(self, model: Model, answer: Answer) -> None:
        self._file, self._model = model.write(), model
        self.names_: list[str] = answer["Names"]
        self.language_ = answer["Language"]

    def _options(self) -> Options:
        return engine(self.n_threads, "auto", "auto")

    def _seeded_options(self) -> Options:
        options = self._options()
        if isinstance(self.random_state, Integral):
            options.seed = check_scalar(self.random_state, "random_state", Integral, min_val=0, max_val=2**64 - 1)
        else:
            options.seed = check_random_state(self.random_state).randint(2**31 - 1)
        return options

    def _words(self) -> dict[str, object]:
        """Returns the options of the reading, by their names in Go."""
        words: dict[str, object] = {"NoNumbers": bool(self.no_numbers), "Excerpts": bool(self.excerpts)}
        for key, name in {"Language": "language", "Stem": "stem", "Weighting": "weighting"}.items():
            words[key] = check_scalar(getattr(self, name) or "", name, str)
        for key, name in {"Ngrams": "ngrams", "CharNgrams": "char_ngrams"}.items():
            words[key] = int(check_scalar(getattr(self, name) or 0, name, Integral, min_val=0, max_val=2**31))
        for key, name in {"MinDF": "min_df", "MaxDF": "max_df"}.items():
            words[key] = float(check_scalar(getattr(self, name) or 0, name, Real, min_val=0))
        if isinstance(self.stop_words, (str, os.PathLike)):
            words["MoreStopWords"] = [os.fspath(self.stop_words)]
        elif self.stop_words is not None:
            words["DropWords"] = sorted(check_scalar(word, "Each of stop_words", str) for word in self.stop_words)
        return words

    def _ask(
        self, task: str, options: Options, texts: Sequence[str] = (), by: Sequence[Column] = (), **request: object
    ) -> tuple[Model, Labels, Answer]:
        """Has the library do a task, and passes on its warnings."""
        old = c.c_uint64(0) if task == "fit" else self._loaded().handle
        request.update(Task=task, By=[{"Name": column.name, "AreNumbers": column.are_numbers} for column in by])
        strings = [*texts, *(cell for column in by for cell in column.cells)] if by else texts
        model, labels, names = Model(), np.empty(len(texts), np.int32), [column.name for column in by]
        line = ProgressLine(self.verbose if task in ("fit", "update") else False, len(texts))
        options.progress = Progress(line.note_iteration)
        try:
            line.show()
            answer: Answer = json.loads(bytes_from(
                library().sivf_python_topics, old, json.dumps(request).encode(), *located(strings),
                c.byref(options), c.byref(model.handle), labels.ctypes, options=options, meanwhile=line.show))
        except ValueError as failure:
            raise ValueError(in_python(str(failure), names)) from None
        finally:
            line.erase()
        for warning in answer["Warnings"] or []:
            warnings.warn(in_python(warning, names), stacklevel=3)
        return model, labels, answer
