"""Which kind of source the user means."""

import os
import sys
from pathlib import Path

import numpy as np

from rngtest.errors import InputError
from rngtest.sources.options import SourceOptions
from rngtest.stream import ArrayStream, GridScale, IntegerScale, Stream


def open_source(source: object, options: SourceOptions = SourceOptions()) -> Stream:  # noqa: B008
    """Open a generator spec, a binary file, standard input, bytes or an array."""
    if isinstance(source, Stream):
        return source
    name = "array"
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        if name == "-":
            source = sys.stdin.buffer.read()
        elif Path(name).is_file():
            source = Path(name).read_bytes()
        else:
            from rngtest.generators import open_generator

            return open_generator(name, options.seed)
    if isinstance(source, bytes):
        source = np.frombuffer(source, np.uint32, len(source) // 4).copy()
    values = np.asarray(source).ravel()
    if values.dtype.kind == "f":
        return ArrayStream(values, GridScale(2**53, 2**53), name)
    if values.dtype.kind not in "iu":
        raise InputError(f"Cannot read numbers from {name!r}. Give integers or floats.")
    low, high = options.value_range or (0, 2 ** (options.width or values.itemsize * 8) - 1)
    return ArrayStream(values, IntegerScale(high - low + 1, low), name)
