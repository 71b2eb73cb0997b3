"""Running the compilers: zig for C and linking, a child Python for numba and LLVM."""

import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

C_FOLDER = Path(__file__).parent / "c"

_NUMBA_SETTINGS = {
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_CPU_FEATURES": "",
    "NUMBA_OPT": "0",  # optimising is done once, on the whole kernel, in machine_code.py
    "NUMBA_LOOP_VECTORIZE": "0",
    "NUMBA_SLP_VECTORIZE": "0",
    "NUMBA_DISABLE_INTEL_SVML": "1",
    "PYTHONHASHSEED": "0",  # numba walks sets, and the code must be the same every time
}
_C_SEARCH_PATHS = ("CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "CCC_OVERRIDE_OPTIONS")


class BuildError(RuntimeError):
    """A compiler or linker failed. The message holds what it printed."""


@contextmanager
def work_folder(files: Mapping[str, bytes | str]) -> Iterator[Path]:
    """A temporary folder that holds `files`. Tools run inside it, so they see only plain relative names."""
    with tempfile.TemporaryDirectory(prefix="cellfmu-", ignore_cleanup_errors=True) as name:
        for file_name, content in files.items():
            (Path(name) / file_name).parent.mkdir(parents=True, exist_ok=True)
            (Path(name) / file_name).write_bytes(content.encode() if isinstance(content, str) else content)
        yield Path(name)


def c_files(folder: Path, *names: str) -> dict[str, bytes]:
    """The named sources in `folder` and all of its headers."""
    paths = [*sorted(folder.glob("*.h")), *(folder / name for name in names)]
    return {path.name: path.read_bytes().replace(b"\r\n", b"\n") for path in paths}


def run_zig(arguments: Sequence[str], folder: Path) -> None:
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        raise BuildError("the linker is missing; run 'pip install ziglang'")
    program = Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("ZIG_") and name not in _C_SEARCH_PATHS
    }
    # zig never prunes its cache, and the links here take under a second without one.
    environment["ZIG_GLOBAL_CACHE_DIR"] = environment["ZIG_LOCAL_CACHE_DIR"] = str(folder / "zig-cache")
    _run(f"zig {arguments[0]}", [str(program), *arguments], folder, environment)


def run_python(module: str, arguments: Sequence[str], folder: Path) -> None:
    """Run `module` with this process's import path, and none of the user's numba settings."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment.update(_NUMBA_SETTINGS)
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    environment["PYTHONIOENCODING"] = "utf-8"
    _run(module, [sys.executable, "-m", module, *arguments], folder, environment)


def _run(name: str, command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> None:
    try:
        result = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise BuildError(f"cannot start {command[0]}: {error.strerror}") from error
    if result.returncode != 0:
        raise BuildError(f"{name} failed with status {result.returncode}:\n{result.stdout.strip()}")
