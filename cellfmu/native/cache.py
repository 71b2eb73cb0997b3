"""The folder that keeps compiled kernels between runs."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock

from cellfmu.errors import InputError
from cellfmu.files import atomic_path

_PREFIX = "kernel-"
_KEPT_ENTRIES = 8
_IN_USE_SECONDS = 3600  # an entry touched more lately than this may belong to a running build


def cache_folder() -> Path:
    chosen = os.environ.get("CELLFMU_CACHE")
    folder = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("cellfmu", appauthor=False)
    return folder.absolute()


def digest(parts: Iterable[bytes | str]) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        hashed.update(len(data).to_bytes(8, "little"))
        hashed.update(data)
    return hashed.hexdigest()


def source_digest(files: Iterable[Path]) -> str:
    """The same wherever the files are installed and whichever line ends they were checked out with."""
    return digest(part for file in files for part in (file.name, file.read_bytes().replace(b"\r\n", b"\n")))


def open_entry(key: str) -> Path:
    """The folder for one version of the kernel, marked as just used."""
    entry = cache_folder() / f"{_PREFIX}{key[:20]}"
    if entry.is_dir():
        with suppress(OSError):  # a filled cache may be read-only
            os.utime(entry)
        return entry
    try:
        entry.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(error) from error
    _prune(entry.parent)
    return entry


def cached_file(path: Path, make: Callable[[], bytes]) -> Path:
    """`path`, filled by `make` if it is missing or damaged. Of concurrent callers, one does the work."""
    if is_whole(path):
        return path
    with locked(path):
        if not is_whole(path):
            content = make()
            for file, data in ((_checksum_file(path), digest([content]).encode()), (path, content)):
                with atomic_path(file) as temporary:
                    temporary.write_bytes(data)
    return path


@contextmanager
def locked(path: Path) -> Iterator[None]:
    lock = FileLock(path.with_name(f"{path.name}.lock"))
    try:
        lock.acquire()
    except OSError as error:
        raise _unwritable(error) from error
    try:
        yield
    finally:
        lock.release()


def _checksum_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def is_whole(path: Path) -> bool:
    try:
        return _checksum_file(path).read_bytes() == digest([path.read_bytes()]).encode()
    except OSError:
        return False


def _unwritable(error: OSError) -> InputError:
    return InputError(
        f"cannot write the cache {cache_folder()}: {error.strerror}; set CELLFMU_CACHE to a writable folder"
    )


def _prune(folder: Path) -> None:
    with suppress(OSError):  # another process may be pruning too
        entries = folder.glob(_PREFIX + "[0-9a-f]" * 20)
        newest_first = sorted(((entry.stat().st_mtime, entry) for entry in entries), reverse=True)
        for used, entry in newest_first[_KEPT_ENTRIES:]:
            if time.time() - used > _IN_USE_SECONDS:
                shutil.rmtree(entry, ignore_errors=True)
