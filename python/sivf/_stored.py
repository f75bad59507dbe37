"""The command's model file, as an estimator keeps it."""
from __future__ import annotations

import numpy as np
from scipy.sparse import issparse

from ._library import Model
from ._matrices import Data, as_csr, in_columns
from ._sparse import CSR


class StoredModel:
    """A model's file, which has the fit's summary, and any words and weights. It pickles as plain data."""

    def __init__(self, file: bytes, model: Model) -> None:
        self.file, self.facts = file, model.facts()
        self._model: Model | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_model": None}

    def model(self) -> Model:
        self._model = self._model or Model.read(self.file)
        return self._model

    def documents_in(self, X: Data) -> list[str] | None:
        """Returns None if X is numbers."""
        if isinstance(X, (str, bytes)):
            raise ValueError("Expected a list of strings, not one string.")
        if not self.facts["Text"] or issparse(X) or getattr(X, "ndim", 1) != 1:
            return None
        documents = list(X)  # type: ignore[arg-type]
        strings = [document for document in documents if isinstance(document, str)]
        if documents and not strings:
            return None
        if len(strings) < len(documents):
            at = next(i for i, document in enumerate(documents) if not isinstance(document, str))
            raise ValueError(f"Document {at} is {documents[at]!r:.60}, not a string.")
        return strings

    def in_own_columns(self, X: Data) -> Data:
        """Where feature ids are too large to be columns, the centres have only those in use."""
        ids = self.facts["IDs"]
        return X if ids is None else in_columns(as_csr(X), np.array(ids, np.uint64))

    def weigh(self, x: CSR) -> CSR:
        return self.model().weigh(x) if self.facts["Weighted"] else x
