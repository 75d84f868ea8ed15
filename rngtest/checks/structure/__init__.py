"""Searches for the algebra behind a generator.

Each proposes a relation from the first part of the data, and takes its p-value from later values alone.
"""
