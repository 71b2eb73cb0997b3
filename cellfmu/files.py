"""Writing a file so that a reader sees the old one or the new one, never a part."""

import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cellfmu.errors import InputError


@contextmanager
def atomic_path(destination: Path) -> Iterator[Path]:
    """Yield a temporary path beside `destination`, which replaces it if the block succeeds."""
    if destination.is_dir():
        raise InputError(f"cannot write {destination}: it is a folder; give a file name")
    temporary = destination.with_name(f".{uuid.uuid4().hex[:12]}{destination.suffix}")
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(destination)
    except OSError as error:
        raise InputError(
            f"cannot write {destination}: {error.strerror}; close it if it is open, or choose another place"
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def atomic_paths(destinations: Iterable[Path]) -> Iterator[list[Path]]:
    """All are written before any replaces its old one."""
    with ExitStack() as stack:
        yield [stack.enter_context(atomic_path(destination)) for destination in destinations]
