"""Exact spherical k-means for large sparse data."""
from ._estimator import SphericalKMeans
from ._stepper import Stepper
from ._topics import Topics

__all__ = ["SphericalKMeans", "Stepper", "Topics"]
