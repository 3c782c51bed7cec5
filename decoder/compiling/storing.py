"""A cache for compiled functions that several processes may fill at once, and that survives damage.

numba's own has an index for each function, and numbers the files in it. Two processes that save different signatures
of a function can take the same number, and one of them then loads the other's code. Here there is no index: a file
is named after what it holds, and begins with its checksum.
"""

import hashlib
import pickle
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator
from numba.core.serialize import dumps

from decoder.compiling.cache import cache_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Files:
    """The files of one function. A key is a signature, with the processor and the function's bytecode."""

    def __init__(self, folder: Path, function_name: str) -> None:
        self._folder = folder
        self._function_name = function_name

    def load(self, key: Any) -> Any:
        """None where the file is missing or damaged. The function is then compiled, and the file replaced."""
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != hashlib.sha256(content).digest():
            return None
        stored_key, code = pickle.loads(content)
        return code if stored_key == key else None  # Two classes of one name give keys that read the same.

    def save(self, key: Any, code: Any) -> None:
        content = dumps((key, code))
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._function_name}.{digest}.nbc"


class _Locator(_CacheLocator):
    """Goes by the sources' content, not by their place or their age, so a new install of the same code finds it."""

    def __init__(self, function: Any, source: str) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(cache_folder(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, source: str) -> Any:
        return cls(function, source)


class Cache(FunctionCache):
    """What a dispatcher loads its function from, and saves it to."""

    _impl_class: Any = type("Implementation", (CompileResultCacheImpl,), {"_locator_classes": [_Locator]})

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _Files(Path(self.cache_path), self._impl.filename_base)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full or read-only disk costs the next run a compile, and this one nothing.
            super().save_overload(signature, compiled)
