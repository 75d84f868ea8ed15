"""What the checks that run on each bit field have in common."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from rngtest.checks.base import Outcome, State
from rngtest.checks.streaming.bit_fields import ALL_BITS, BitField, field_words, fields_of
from rngtest.checks.streaming.share import SharedCheck
from rngtest.findings.pattern import Pattern
from rngtest.jit import kernel
from rngtest.stream import Array, Block, Scale


@dataclass(frozen=True)
class BitFieldCheck(SharedCheck):
    """Keeps one array of counts for each field, and gives one outcome for each."""

    #: The fewest bytes of a field on which the p-value is valid.
    least_bytes: ClassVar[int]
    #: The kind of its findings.
    kind: ClassVar[str] = "pattern"

    @abstractmethod
    def counts(self, words: Array) -> Array:
        """What these words add. The shape must be the same for any number of them, also none."""

    @abstractmethod
    def judge(self, counts: Array) -> tuple[Outcome, str]:
        """The outcome, and what is wrong if it fails, as a clause."""

    def fields(self, scale: Scale) -> list[BitField]:
        return fields_of(scale)

    def least(self, scale: Scale) -> int:
        return ALL_BITS.values_for(self.least_bytes, scale)

    def start(self, scale: Scale) -> State:
        fields, empty = self.fields(scale), self.counts(np.zeros(0, np.uint64))
        state = {str(field): np.zeros(empty.shape, np.int64) for field in fields}
        return state | {"bytes": np.zeros(len(fields), np.int64)}

    def count(self, block: Block) -> State:
        fields = self.fields(block.scale)
        sizes = np.array([field_words(block, field).nbytes for field in fields], np.int32)
        return {str(field): self.counts_in(block, field) for field in fields} | {"bytes": sizes}

    def counts_in(self, block: Block, field: BitField) -> Array:
        return self.counts(field_words(block, field))

    @property
    def adds_up(self) -> bool:
        return True

    def absorb(self, state: State, tally: State) -> None:
        for key, counts in tally.items():
            _add(state[key].reshape(-1), counts.reshape(-1))

    def evaluate(self, state: State, scale: Scale) -> list[Outcome]:
        outcomes = []
        for field, size in zip(self.fields(scale), state["bytes"].tolist(), strict=True):
            params = {"bits": str(field)}
            if size < self.least_bytes:
                needed = field.values_for(self.least_bytes, scale)
                outcomes.append(Outcome(0, 0, "", params=params, skipped=f"needs {needed:,} values"))
                continue
            outcome, fault = self.judge(state[str(field)])
            explain = partial(self._finding, field, fault, outcome, field.values_for(size, scale))
            outcomes.append(replace(outcome, params=params | outcome.params, explain=explain))
        return outcomes

    def _finding(self, field: BitField, fault: str, outcome: Outcome, values: int) -> Pattern:
        return Pattern(
            kind=self.kind,
            test=self.name,
            observation=f"In {field if field.bits else 'the stream of bits'}, {fault}",
            figures={"bits": str(field), **outcome.params},
            log_p=outcome.log_p,
            count=values,
        )


@kernel
def _add(totals: Array, counts: Array) -> None:
    """numpy would first copy the counts to the wider type."""
    for i in range(len(totals)):
        totals[i] += counts[i]


@_add.twin
def _(totals: Array, counts: Array) -> None:
    totals += counts
