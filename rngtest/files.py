"""Output files: refused before the work if unwritable, and replaced whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rngtest.errors import OutputError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Raise `OutputError` now if `atomic_output` could not write to `path` later."""
    with _explained(path):
        target = Path(path)
        if target.is_dir():
            raise OutputError(f"Cannot write {str(path)!r}: it is a folder. Give a file name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise OutputError(f"Cannot write {str(path)!r}: it is read-only. Choose another path.")
        if not _is_device(target):
            probe = _sibling(target.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()


@contextmanager
def atomic_output(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    with _explained(path):
        if _is_device(Path(path)):
            with Path(path).open("wb") as device:
                yield device
            return
        target = Path(path).resolve()
        draft = _sibling(target)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_output(path) as file:
        # File names that are not valid UTF-8 reach the text as lone surrogates.
        file.write(text.encode("utf-8", "backslashreplace"))


def _is_device(path: Path) -> bool:
    """Pipes and devices such as /dev/null must be written to, not replaced."""
    return path.exists() and not path.is_file()


def _sibling(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.part")


@contextmanager
def _explained(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
        raise OutputError(f"Cannot write {str(path)!r}: {cause}. Fix that, or choose another path.") from None
