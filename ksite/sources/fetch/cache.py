"""A dataset's last good files. They change as one set, when a single index is replaced."""

import hashlib
import json
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from ksite.errors import FetchError
from ksite.system.files import write_atomically

_INDEX = "index.json"
_SUFFIX = ".copy"


@dataclass(frozen=True)
class Copy:
    address: str  # a digest of the URL, which may hold a secret
    content: bytes | None  # None records that the server has no such file
    validators: Mapping[str, str] = field(default_factory=dict)


Copies = dict[str, Copy]


@dataclass(frozen=True)
class Store:
    folder: Path

    def read(self, keys: Container[str]) -> Copies:
        """The whole copies among `keys`. A damaged one counts as absent, and is fetched again."""
        try:
            entries = json.loads((self.folder / _INDEX).read_bytes()).items()
        except (OSError, ValueError, AttributeError):
            return {}
        copies = {}
        for key, entry in entries:
            if key not in keys:
                continue
            try:
                name = entry["file"]
                content = None if name is None else (self.folder / name).read_bytes()
                if name == _file_name(content):
                    copies[key] = Copy(entry["address"], content, dict(entry["validators"]))
            except (OSError, KeyError, TypeError, ValueError):
                continue
        return copies

    def write(self, copies: Copies) -> None:
        index = {}
        for key, copy in copies.items():
            name = _file_name(copy.content)
            index[key] = {"address": copy.address, "file": name, "validators": copy.validators}
            if name and copy.content is not None:
                path = self.folder / name
                if not path.exists() or path.read_bytes() != copy.content:
                    write_atomically(path, copy.content)
        write_atomically(self.folder / _INDEX, json.dumps(index, indent=1, sort_keys=True).encode())
        kept = {entry["file"] for entry in index.values()}
        for path in [*self.folder.glob(f"*{_SUFFIX}"), *self.folder.glob(".*.ksite-*")]:
            if path.name not in kept:
                path.unlink()


def _file_name(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()[:32] + _SUFFIX


@contextmanager
def open_store(cache: Path, name: str) -> Iterator[Store]:
    """A dataset's store, which a second run of ksite waits for."""
    folder = cache / "downloads" / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "store.lock"):
            yield Store(folder)
    except OSError as error:
        raise FetchError(
            f"The cache {folder} cannot be used: {error.strerror}. Check its permissions and space."
        ) from None
