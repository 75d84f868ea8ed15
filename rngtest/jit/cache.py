"""numba's cache of compiled kernels, made safe: if it is damaged or cannot be written, only time is lost."""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

from rngtest.jit.linking import stamp


def cache_for(function: Callable[..., Any], on_miss: Callable[[], None]) -> Any:
    """Beside the source, in the user's cache folder or in a temporary one; failing those, none."""
    with suppress(RuntimeError, OSError):
        return _ForgivingCache(function, on_miss)
    if folder := _private_temporary_folder():
        numba.config.CACHE_DIR = str(folder)
        with suppress(RuntimeError, OSError):
            return _ForgivingCache(function, on_miss)
    return _NoCache(on_miss)


class _NoCache(caching.NullCache):
    def __init__(self, on_miss: Callable[[], None]) -> None:
        self._on_miss = on_miss

    def has_entries(self) -> bool:
        return False

    def load_overload(self, signature: Any, context: Any) -> None:
        self._on_miss()


class _ForgivingCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        super().__init__(function)
        self._on_miss = on_miss
        self._cache_file: Any = _SealedFiles(self._cache_file, stamp(function))

    def has_entries(self) -> bool:
        """Whether the function, as its source is now, has been compiled for any arguments."""
        with suppress(Exception):
            return bool(self._cache_file.index())
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            # numba would first import all that it needs to compile. Machine code needs only its allocator.
            rtsys.initialize(context)
            if (found := self._load_overload(signature, context)) is not None:
                return found
        self._on_miss()
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        try:
            super().save_overload(signature, data)
        except Exception:
            # numba reads the index in order to add to it, so a damaged one has to go first.
            with suppress(OSError):
                self.flush()
                super().save_overload(signature, data)


class _SealedFiles:
    """Each entry has a digest. Damaged machine code would crash the process, and after a failed save the
    index can point to the code of another signature, or of an older source."""

    def __init__(self, files: Any, source_stamp: object) -> None:
        self._files, self._source_stamp = files, source_stamp
        files._source_stamp = source_stamp
        self.flush, self.index = files.flush, files._load_index

    def save(self, key: object, data: object) -> None:
        payload = serialize.dumps(data)
        self._files.save(key, (self._seal(key, payload), payload))

    def load(self, key: object) -> Any:
        seal, payload = self._files.load(key) or (None, b"")
        return pickle.loads(payload) if seal == self._seal(key, payload) else None

    def _seal(self, key: object, payload: bytes) -> bytes:
        return hashlib.sha256(repr((self._source_stamp, key)).encode() + payload).digest()


def _private_temporary_folder() -> Path | None:
    """A cache holds code, so one that another user could have filled is not used."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir()) / f"rngtest-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None
