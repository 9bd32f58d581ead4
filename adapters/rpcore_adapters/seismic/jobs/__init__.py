"""Compute an attribute on volumes, block by block, on threads or on Dask."""
