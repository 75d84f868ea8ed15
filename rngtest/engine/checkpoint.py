"""Checkpoints: a run's counts in a zip of arrays with a JSON header, never a pickle."""

import glob
import hashlib
import json
import math
import sys
import time
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np

from rngtest.checks.base import State
from rngtest.engine.counting import Counts
from rngtest.engine.plan import Plan
from rngtest.errors import OutputError, UsageError
from rngtest.files import StrPath, atomic_output, check_writable
from rngtest.stream import Array, Block, Stream
from rngtest.stream.block import span_at
from rngtest.wording import size_text

FORMAT = 1
SECONDS_BETWEEN_SAVES = 4.0


class _Header(msgspec.Struct):
    format: int
    #: What must be the same for a run to go on from here.
    identity: dict[str, Any]
    #: The length and the SHA-256 of the first values, which tell whether a source gives the same again.
    head: tuple[int, str]
    position: Annotated[int, msgspec.Meta(gt=0)]
    looks: list[list[tuple[int, float]]]
    #: A zip has no checksum of its own table of contents.
    arrays: list[str]


class Checkpoint:
    """The file of one run. It only ever holds counts that end at a block boundary, past the head, so a
    resumed run sees the very blocks that an unbroken one would."""

    def __init__(
        self,
        path: StrPath,
        interval: float = SECONDS_BETWEEN_SAVES,
        tell: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`tell` gets at once the notes that should not wait for the end of a long run."""
        check_writable(path)
        self._path = Path(path)
        self._interval, self._tell = interval, tell
        # The first saves come sooner, so that a run which is killed again and again still gets on.
        self._saved_at, self._gap = -math.inf, interval / 16
        self._saved_position = 0

    def attach(self, stream: Stream, plan: Plan, head: Block, counts: Counts) -> Block:
        """Go on from the file, if there is one. Returns the head: the saved one, if the source's is new."""
        self._stream, self._head = stream, head
        self._identity = {
            "source": stream.name,
            "seed": stream.seed,
            "reading": stream.scale.describe(),
            "battery": [[check.name, check.params()] for check in plan.battery.checks],
            "alpha": plan.alpha,
        }
        if self._path.exists():
            self._resume(plan.limit(stream), counts)
        elif not counts.counters:
            stream.notes.append("These tests read only the start of the data, so no checkpoint is made.")
        self._fingerprint = len(self._head), _digest(self._head.raw)
        self._remove_drafts()
        return self._head

    def offer(self, counts: Counts, *, now: bool = False) -> None:
        """Save, if it is time. A disk that is full costs this save, and neither the last one nor the run."""
        due = now or time.monotonic() - self._saved_at >= self._gap
        whole = counts.position % span_at(counts.position, self._head.scale) == 0
        if not (due and whole and counts.position >= max(len(self._head), self._saved_position + 1)):
            return
        self._saved_at, self._gap = time.monotonic(), min(2 * self._gap, self._interval)
        try:
            self._save(counts)
            self._saved_position = counts.position
        except OutputError as error:
            self._note(f"A checkpoint was not saved; any earlier one stands. {error}")

    def _note(self, note: str) -> None:
        if note not in self._stream.notes:
            self._stream.notes.append(note)
            self._tell(note)

    def _save(self, counts: Counts) -> None:
        arrays: dict[str, Any] = {} if self._stream.repeatable else {"head": self._head.raw}
        if counts.snapshot is not None:
            arrays["snapshot"] = counts.snapshot
        for number, counter in enumerate(counts.counters):
            for role, state in (("state", counter.state), ("failing", counter.failing_state or {})):
                arrays |= {f"{role}.{number}.{key}": array for key, array in state.items()}
        # JSON has no log p of minus infinity.
        looks = [[(at, max(p, -sys.float_info.max)) for at, p in c.looks] for c in counts.counters]
        header = _Header(FORMAT, self._identity, self._fingerprint, counts.position, looks, list(arrays))
        text = json.dumps(msgspec.structs.asdict(header))
        with atomic_output(self._path) as file:
            np.savez(file, header=np.frombuffer(text.encode(), np.uint8), **arrays)

    def _resume(self, limit: int, counts: Counts) -> None:
        header, arrays = self._read()
        for key, value in json.loads(json.dumps(self._identity)).items():
            if header.identity.get(key) != value:
                raise self._refusal(f"belongs to a run with another {key}")
        size = size_text(self._head.scale.size_of(header.position))
        if header.position > limit:
            raise self._refusal(f"has reached {size}, which is more than this run asks for")
        if len(header.looks) != len(counts.counters):
            raise self._refusal("belongs to a run whose size allowed other tests")
        for number, (counter, looks) in enumerate(zip(counts.counters, header.looks, strict=True)):
            state = _section(arrays, f"state.{number}.")
            if not _kinds(state).items() >= _kinds(counter.state).items():
                raise self._refusal(f"holds the counts of another version of the {counter.check.name} test")
            counter.state, counter.looks = state, looks
            counter.failing_state = _section(arrays, f"failing.{number}.") or None
        counts.position = self._saved_position = header.position
        counts.snapshot = arrays.get("snapshot")
        length, digest = header.head
        # A function that seeds itself starts over as a file does, and its values must not count twice.
        if _digest(self._head.raw[:length]) == digest:
            self._stream.resume(header.position, counts.snapshot)
            # A file seeks past its end without a word.
            seekable = self._stream.expected_values if counts.snapshot is not None else None
            if (seekable or self._stream.values_read) < header.position:
                raise self._refusal(f"has reached {size}, and the input ends before that")
        elif "head" in arrays:
            self._head = Block(arrays["head"], self._head.scale)
            self._stream.values_read = header.position
        else:
            raise self._refusal("belongs to a run with different data under this name")
        self._note(f"Resumed from the checkpoint, at {size}.")

    def _read(self) -> tuple[_Header, dict[str, Array]]:
        try:
            with self._path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                if archive.zip is None or archive.zip.testzip() is not None:
                    raise ValueError("a checksum is wrong")
                arrays = dict(archive.items())
            content = json.loads(arrays.pop("header").tobytes())
            if content["format"] <= FORMAT:
                header = msgspec.convert(content, _Header)
                if header.arrays != list(arrays):
                    raise ValueError("an array is missing")
                return header, arrays
        except _DAMAGE:
            raise self._refusal("is damaged, or is not a checkpoint") from None
        raise self._refusal("was written by a later rngtest")

    def _remove_drafts(self) -> None:
        """A process that is killed while it saves leaves its unfinished file."""
        target = self._path.resolve()
        for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.part"):
            with suppress(OSError):
                draft.unlink()

    def _refusal(self, cause: str) -> UsageError:
        return UsageError(
            f"The checkpoint {str(self._path)!r} {cause}. It is left as it is. "
            "Repeat the command that made it, or name another file to start afresh."
        )


# What zipfile, numpy and json raise, between them, on bytes that are not what they should be.
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    msgspec.ValidationError,
)


def _digest(raw: Array) -> str:
    return hashlib.sha256(np.ascontiguousarray(raw).data).hexdigest()


def _section(arrays: dict[str, Array], prefix: str) -> State:
    return {key.removeprefix(prefix): array for key, array in arrays.items() if key.startswith(prefix)}


def _kinds(state: State) -> dict[str, str]:
    return {key: np.asarray(array).dtype.str for key, array in state.items()}
