"""Run the benchmarks and print one Markdown table. The exit status is 1 if a target is missed."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from benchmarks import memory, models, pack_step
from benchmarks.harness import Row, Settings

# A new benchmark is a module with `run(settings) -> list[Row]`, and a line here.
BENCHMARKS: dict[str, Callable[[Settings], list[Row]]] = {
    "pack_step": pack_step.run,
    "models": models.run,
    "memory": memory.run,
}


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def _print_table(rows: list[Row]) -> None:
    print("| Work | cellfmu | Peer | Result | Target |\n|---|---|---|---|---|")
    for row in rows:
        target = row.target if row.met else f"{row.target}: **missed**"
        print(f"| {row.work} | {row.ours} | {row.peer} | {row.result} | {target} |")
    versions = ", ".join(f"{name} {version(name)}" for name in ("cellfmu", "fmpy", "pybamm"))
    print(f"\n{_processor()}, {os.cpu_count()} cores, {platform.system()}; {versions}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--quick", action="store_true", help="short runs, to see that they work")
    arguments = parser.parse_args()
    rows: list[Row] = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in arguments.only:
            print(f"running {name}", file=sys.stderr)
            rows += BENCHMARKS[name](Settings(Path(folder), arguments.quick))
    _print_table(rows)
    return 0 if all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
