"""Checkpoints: when a run's counts are saved, and on what terms a later run goes on from them."""

import dataclasses
import glob
import hashlib
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from rngtest.checks.base import Check, State
from rngtest.checks.streaming.share import SHARE_PARAMETERS, SharedCheck
from rngtest.engine import checkpoint_file
from rngtest.engine.checkpoint_file import FORMAT, Header, Identity, UnusableError
from rngtest.engine.counting import Counter, Counts, checksum
from rngtest.engine.plan import Plan
from rngtest.engine.seed_streams import SeedStreams
from rngtest.errors import OutputError, UsageError
from rngtest.generators.base import GeneratorStream
from rngtest.notation.wording import listed, size_text
from rngtest.results.files import StrPath, claim_output
from rngtest.sources.deadline import restart_clocks
from rngtest.sources.reading import SourceStream
from rngtest.stream import BLOCK_BYTES, Array, Block, Stream
from rngtest.stream.block import span_at

SECONDS_BETWEEN_SAVES = 4.0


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
        claim_output(path, read_back=True)
        self._path = Path(path)
        self._interval, self._tell = interval, tell
        # The first saves come sooner, so that a run which is killed again and again still gets on.
        self._saved_at, self._gap = -math.inf, interval / 16
        self._saved_position = 0

    def attach(self, stream: Stream, plan: Plan, head: Block, counts: Counts) -> Block:
        """Go on from the file, if there is one. Returns the head: the saved one, if the source's is new."""
        self._stream, self._head, self._checks = stream, head, plan.battery.checks
        battery = [(check.name, check.params()) for check in self._checks]
        self._identity = Identity(stream.name, stream.seed, stream.scale.describe(), battery, plan.alpha)
        channel = stream.reading.channel if isinstance(stream, SourceStream) else None
        self._stamp = channel.stamp if channel else None
        counts.checksum = None if isinstance(stream, GeneratorStream | SeedStreams) else 0
        if self._path.exists():
            try:
                self._resume(plan.limit(stream), counts)
            except UnusableError as cause:
                raise UsageError(
                    f"The checkpoint {str(self._path)!r} {cause}. It is left as it is. "
                    "Repeat the command that made it, or name another file to start afresh."
                ) from None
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

    def _size(self, position: int) -> str:
        return size_text(self._head.scale.size_of(position))

    def _save(self, counts: Counts) -> None:
        arrays: dict[str, Any] = {} if self._stream.repeatable else {"head": self._head.raw}
        if counts.snapshot is not None:
            arrays["snapshot"] = counts.snapshot
        for number, counter in enumerate(counts.counters):
            for role, state in (("state", counter.state), ("failing", counter.failing_state or {})):
                arrays |= {f"{role}.{number}.{key}": array for key, array in state.items()}
        header = Header(
            FORMAT,
            self._identity,
            self._fingerprint,
            counts.position,
            # JSON has no log p of minus infinity.
            [[(at, max(p, -sys.float_info.max)) for at, p in c.looks] for c in counts.counters],
            list(arrays),
            [(self._checks.index(counter.check), counter.origin) for counter in counts.counters],
            counts.checksum,
            self._stamp,
        )
        checkpoint_file.write(self._path, header, arrays)

    def _resume(self, limit: int, counts: Counts) -> None:
        header, arrays = checkpoint_file.read(self._path)
        for key in ("source", "seed", "reading", "alpha"):
            if getattr(header.identity, key) != getattr(self._identity, key):
                raise UnusableError(f"belongs to a run with another {key}")
        saved_checks = [self._check_for(name, params) for name, params in header.identity.battery]
        if header.position > limit:
            raise UnusableError(
                f"has reached {self._size(header.position)}, which is more than this run asks for"
            )
        self._restore_counters(header, arrays, saved_checks, counts)
        counts.position = self._saved_position = header.position
        counts.snapshot = arrays.get("snapshot")
        length, digest = header.head
        # A function that seeds itself starts over as a file does, and its values must not count twice.
        if _digest(self._head.raw[:length]) == digest:
            self._pass_counted_values(header, counts)
        elif "head" in arrays:
            self._head = Block(arrays["head"], self._head.scale)
            self._stream.values_read = header.position
        else:
            raise UnusableError("belongs to a run with different data under this name")
        self._note(f"Resumed from the checkpoint, at {self._size(header.position)}.")
        for origin in sorted({counter.origin for counter in counts.counters} - {0}):
            names = dict.fromkeys(c.check.name for c in counts.counters if c.origin == origin)
            self._note(
                f"Some tests joined the run after {self._size(origin)}. They judge only the later data, "
                f"and count sizes and places from there: {listed(list(names))}."
            )

    def _check_for(self, name: str, params: dict[str, Any]) -> Check:
        """The test that a saved one is. A parameter that it has gained since must have its default. Its
        share of the data may differ, since counts add up whichever blocks they come from."""

        def changes(check: Check) -> set[str]:
            defaults = {field.name: field.default for field in dataclasses.fields(check)}
            return {
                key
                for key, value in check.params().items()
                if (value != params[key] if key in params else getattr(check, key) != defaults[key])
            }

        for check in sorted((c for c in self._checks if c.name == name), key=lambda c: len(changes(c))):
            if changes(check) <= (SHARE_PARAMETERS if isinstance(check, SharedCheck) else set()):
                return check
        raise UnusableError(
            f"belongs to a run with another battery, whose {name} test this one lacks or alters"
        )

    def _restore_counters(
        self, header: Header, arrays: dict[str, Array], saved_checks: list[Check], counts: Counts
    ) -> None:
        """Tests that the checkpoint has no counts for begin where it ends."""
        counters: dict[Check, Counter] = {counter.check: counter for counter in counts.counters}
        if header.counters is not None:
            saved = [(saved_checks[place], origin) for place, origin in header.counters]
        else:
            # Format 1 holds, in order, the tests that the size of its run allowed: those that need least.
            possible = [check for check in saved_checks if check in counters]
            allowed = sorted(possible, key=lambda check: check.least(self._head.scale))[: len(header.looks)]
            saved = [(check, 0) for check in possible if check in allowed]
        if len(saved) != len(header.looks) or any(check not in counters for check, _ in saved):
            raise UnusableError("belongs to a run whose size allowed other tests")
        for counter in counts.counters:
            counter.origin = header.position
        for number, ((check, origin), looks) in enumerate(zip(saved, header.looks, strict=True)):
            counter, state = counters[check], _section(arrays, f"state.{number}.")
            if not _kinds(state).items() >= _kinds(counter.state).items():
                raise UnusableError(f"holds the counts of another version of the {check.name} test")
            counter.state, counter.looks, counter.origin = state, looks, origin
            counter.failing_state = _section(arrays, f"failing.{number}.") or None

    def _pass_counted_values(self, header: Header, counts: Counts) -> None:
        """Move the stream on. Unless its values cannot have changed, read them again to see that."""
        is_untouched_file = counts.snapshot is not None and self._stamp and self._stamp == header.stamp
        if counts.checksum is None or is_untouched_file:
            self._stream.resume(header.position, counts.snapshot)
            counts.checksum = header.checksum
            return
        # Format 1 has no checksum, but the counts of a test that saw every block serve as one.
        saw_all = [c for c in counts.counters if not (c.origin or isinstance(c.check, SharedCheck))]
        witness = max(
            saw_all * (header.format == 1),
            key=lambda counter: counter.check.name == "bit-balance",
            default=None,
        )
        scale = self._head.scale
        recount = witness.check.start(scale) if witness else {}
        while (start := self._stream.values_read) < header.position:
            block = Block(self._stream.read(step := scale.values_in(BLOCK_BYTES)), scale, start)
            if len(block) < step:
                raise UnusableError(
                    f"has reached {self._size(header.position)}, and the input ends before that"
                )
            counts.checksum += checksum(block)
            restart_clocks(afresh=True)  # --time is for new data.
            if witness:
                witness.check.absorb(recount, witness.check.tally(block))
        if not (_agree(recount, witness.state) if witness else header.checksum in (None, counts.checksum)):
            raise UnusableError(
                "belongs to a run with different data under this name: the input has changed within the "
                f"{self._size(header.position)} that were counted"
            )

    def _remove_drafts(self) -> None:
        """A process that is killed while it saves leaves its unfinished file."""
        target = self._path.resolve()
        for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.part"):
            with suppress(OSError):
                draft.unlink()


def _digest(raw: Array) -> str:
    return hashlib.sha256(np.ascontiguousarray(raw).data).hexdigest()


def _section(arrays: dict[str, Array], prefix: str) -> State:
    return {key.removeprefix(prefix): array for key, array in arrays.items() if key.startswith(prefix)}


def _kinds(state: State) -> dict[str, str]:
    return {key: np.asarray(array).dtype.str for key, array in state.items()}


def _agree(recount: State, saved: State) -> bool:
    """Sums of floats may differ in their last places between machines."""
    return all(
        np.shape(array) == saved[key].shape
        and np.allclose(array, saved[key], rtol=1e-9 * (saved[key].dtype.kind == "f"), atol=0, equal_nan=True)
        for key, array in recount.items()
    )
