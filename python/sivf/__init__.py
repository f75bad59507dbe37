"""Exact spherical k-means for large sparse data."""
from ._estimator import SphericalKMeans
from ._stepper import Stepper

__all__ = ["SphericalKMeans", "Stepper"]
