"""Specs, files, pipes, programs and Python objects, each turned into a `Stream`."""

from rngtest.sources.opening import open_source
from rngtest.sources.options import SourceOptions

__all__ = ["SourceOptions", "open_source"]
