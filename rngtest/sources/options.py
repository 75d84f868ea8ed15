"""What the user says about a source. Whatever is left out is worked out from the data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SourceOptions:
    """The options `--seed`, `--format`, `--big-endian`, `--width`, `--range` and `--column`."""

    seed: int | None = None
    format: str = "auto"
    big_endian: bool = False
    width: int | None = None
    value_range: tuple[int, int] | None = None
    column: str | int | None = None
