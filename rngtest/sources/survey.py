"""One pass over a source that says what is in it, without judging it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rngtest.errors import InputError
from rngtest.sources.binary import BinaryStream
from rngtest.sources.ent import Ent, EntFigures
from rngtest.stream import BLOCK_BYTES, Array, Block, Scale, Stream

_FIRST_VALUES = 10
_STEP = 1 << 18


@dataclass
class Survey:
    first: list[int | float] = field(default_factory=list)
    smallest: int | float | None = None
    largest: int | float | None = None
    #: None where there is none that holds all values; `problem` then says why.
    scale: Scale | None = None
    problem: str | None = None
    ent: EntFigures | None = None
    #: How many bytes `ent` is about, and whether they are the input's own or the fair bits of its values.
    ent_bytes: int = 0
    ent_of_input: bool = False

    def see(self, raw: Array) -> None:
        self.first += raw[: _FIRST_VALUES - len(self.first)].tolist()
        finite = raw[np.isfinite(raw)] if raw.dtype.kind == "f" else raw
        if len(finite):
            known = [end for end in (self.smallest, self.largest) if end is not None]
            ends = [finite.min().item(), finite.max().item(), *known]
            self.smallest, self.largest = min(ends), max(ends)


def survey(stream: Stream, limit: int | None, advance_to: Callable[[int], None]) -> Survey:
    """Read `limit` values, or all. Bad input raises; values that merely have no scale do not."""
    found, ent = Survey(), Ent()
    try:
        found.scale = stream.scale
    except InputError as error:
        found.problem = str(error)
    words = stream if isinstance(stream, BinaryStream) and stream.format != "npy" else None
    words = words if words and words.dtype.kind != "f" else None
    step = found.scale.values_in(BLOCK_BYTES) if found.scale else _STEP
    while len(raw := stream.read(step if limit is None else min(step, limit - stream.values_read))):
        found.see(raw)
        if words:
            ent.update(np.ascontiguousarray(raw, words.dtype).view(np.uint8))
        try:
            if found.scale and words:
                found.scale.indices(raw)
            elif found.scale:
                ent.update(Block(raw, found.scale, stream.values_read - len(raw)).packed)
        except InputError as error:
            found.scale, found.problem = None, str(error)
        advance_to(stream.values_read)
    if words and stream.values_read != limit:
        ent.update(np.frombuffer(words.leftover, np.uint8))
    if ent.size and (words or found.scale):
        found.ent, found.ent_bytes, found.ent_of_input = ent.figures(), ent.size, bool(words)
    return found
