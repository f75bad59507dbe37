import numpy as np
import pytest
from scipy import sparse


@pytest.fixture
def x() -> sparse.csr_matrix:
    return sparse.random(600, 90, 0.06, "csr", np.float32, random_state=1)
