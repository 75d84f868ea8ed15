"""Checkpoints: a run's counts in a zip of arrays with a JSON header, never a pickle."""

import hashlib
import json
import time
import zipfile
import zlib
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rngtest.checks.base import State
from rngtest.engine.counting import Counts
from rngtest.engine.plan import Plan
from rngtest.errors import OutputError, UsageError
from rngtest.files import StrPath, atomic_output, check_writable
from rngtest.stream import BLOCK_BYTES, Array, Block, Stream
from rngtest.wording import size_text

FORMAT = 1
SECONDS_BETWEEN_SAVES = 5.0


class _Header(msgspec.Struct):
    format: int
    #: What must be the same for a run to go on from here.
    identity: dict[str, Any]
    position: int
    looks: list[list[tuple[int, float]]]


class Checkpoint:
    """The file of one run. It only ever holds counts that end at a block boundary, past the head, so a
    resumed run sees the very blocks that an unbroken one would."""

    def __init__(self, path: StrPath, interval: float = SECONDS_BETWEEN_SAVES) -> None:
        check_writable(path)
        self._path = Path(path)
        self._interval = interval
        self._saved_at = time.monotonic()
        self._saved_position = 0

    def attach(self, stream: Stream, plan: Plan, head: Block, counts: Counts) -> Block:
        """Go on from the file, if there is one. Returns the head: the saved one, if it cannot be read twice."""
        self._stream, self._head = stream, head
        self._identity = {
            "source": stream.name,
            "seed": stream.seed,
            "reading": stream.scale.describe(),
            "battery": [[check.name, check.params()] for check in plan.battery.checks],
            "alpha": plan.alpha,
            "data": _digest(head.raw) if stream.repeatable else None,
        }
        if self._path.exists():
            self._resume(plan.limit(stream), counts)
        return self._head

    def offer(self, counts: Counts, *, now: bool = False) -> None:
        """Save, if it is time. A disk that is full costs this save, and neither the last one nor the run."""
        due = now or time.monotonic() - self._saved_at >= self._interval
        whole = counts.position % self._head.scale.values_in(BLOCK_BYTES) == 0
        if not (due and whole and counts.position >= max(len(self._head), self._saved_position + 1)):
            return
        self._saved_at = time.monotonic()
        try:
            self._save(counts)
            self._saved_position = counts.position
        except OutputError as error:
            note = f"A checkpoint was not saved, and the one before it stands. {error}"
            if note not in self._stream.notes:
                self._stream.notes.append(note)

    def _save(self, counts: Counts) -> None:
        # The JSON of a log p of minus infinity would be null.
        looks = [[(at, max(p, -1e300)) for at, p in counter.looks] for counter in counts.counters]
        header = json.dumps(msgspec.to_builtins(_Header(FORMAT, self._identity, counts.position, looks)))
        arrays: dict[str, Any] = {"header": np.frombuffer(header.encode(), np.uint8)}
        if not self._stream.repeatable:
            arrays["head"] = self._head.raw
        elif counts.snapshot is not None:
            arrays["snapshot"] = counts.snapshot
        for number, counter in enumerate(counts.counters):
            for role, state in (("state", counter.state), ("failing", counter.failing_state or {})):
                arrays |= {f"{role}.{number}.{key}": array for key, array in state.items()}
        with atomic_output(self._path) as file:
            np.savez(file, **arrays)

    def _resume(self, limit: int, counts: Counts) -> None:
        header, arrays = self._read()
        for key, value in json.loads(json.dumps(self._identity)).items():
            if header.identity.get(key) != value:
                what = "different data under this name" if key == "data" else f"another {key}"
                raise self._refusal(f"belongs to a run with {what}")
        size = size_text(self._head.scale.size_of(header.position))
        if header.position > limit:
            raise self._refusal(f"has reached {size}, which is more than this run asks for")
        if len(header.looks) != len(counts.counters):
            raise self._refusal("belongs to a run whose size allowed other tests")
        for number, (counter, looks) in enumerate(zip(counts.counters, header.looks, strict=True)):
            state = _section(arrays, f"state.{number}.")
            if state.keys() != counter.state.keys():
                raise self._refusal("is damaged")
            counter.state, counter.looks = state, looks
            counter.failing_state = _section(arrays, f"failing.{number}.") or None
        counts.position = self._saved_position = header.position
        counts.snapshot = arrays.get("snapshot")
        if self._stream.repeatable:
            self._stream.resume(header.position, counts.snapshot)
            if self._stream.values_read < header.position:
                raise self._refusal(f"has reached {size}, and the input ends before that")
        else:
            self._head = Block(arrays["head"], self._head.scale)
            self._stream.values_read = header.position
        self._stream.notes.append(f"Resumed from the checkpoint, at {size}.")

    def _read(self) -> tuple[_Header, dict[str, Array]]:
        try:
            with self._path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                if archive.zip.testzip() is not None:
                    raise ValueError("a checksum is wrong")
                arrays = dict(archive.items())
            header = json.loads(arrays["header"].tobytes())
            if header["format"] == FORMAT:
                return msgspec.convert(header, _Header), arrays
        except _DAMAGE:
            raise self._refusal("is damaged, or is not a checkpoint") from None
        raise self._refusal("was written by a later rngtest")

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
