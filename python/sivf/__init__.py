"""Exact spherical k-means for large sparse data."""
from ._estimator import SphericalKMeans

__all__ = ["SphericalKMeans"]
