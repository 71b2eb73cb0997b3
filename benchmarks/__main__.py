"""Run the benchmarks and print one Markdown table. The exit status is 1 if a target is missed."""

import argparse
import shutil
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

from benchmarks import table
from benchmarks.earlier import Earlier
from benchmarks.harness import Row, Settings
from cellfmu.errors import InputError

# A new benchmark is a module with `run(settings) -> list[Row]`, and its name here.
BENCHMARKS = (
    *("pack_step", "one_cell", "lifetime", "discharge", "cycling", "small_pack", "circuit", "car"),
    *("scaling", "memory", "steps", "commands"),
)


def _arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=BENCHMARKS, metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
    add("--quick", action="store_true", help="short runs of small packs, only to see that they work")
    add("--against", metavar="COMMIT", help="also time this earlier commit of cellfmu, such as c3fba82")
    add("--pybamm-compile", action="store_true", help="also time PyBaMM's compile=True, which takes minutes")
    add("--liionpack", metavar="PYTHON", help="also time liionpack, in the environment of this Python")
    add("--write", metavar="PAGE", type=Path, help="put the table between the markers in this Markdown file")
    arguments = parser.parse_args(words)
    if arguments.liionpack and not shutil.which(arguments.liionpack):
        parser.error(f"cannot run {arguments.liionpack}; give the Python of liionpack's environment")
    if "small_pack" in (arguments.only or ()) and not arguments.liionpack:
        parser.error("small_pack needs --liionpack")
    if arguments.write and (arguments.quick or arguments.only):
        parser.error("--write replaces the whole table; leave out --quick and --only")
    try:
        if arguments.write:
            table.around_table(arguments.write)  # fail now, not minutes later
        arguments.modules = {
            name: import_module(f"benchmarks.{name}") for name in arguments.only or BENCHMARKS
        }
    except InputError as error:
        parser.error(str(error))
    except ModuleNotFoundError as error:
        parser.error(f"{error.name} is missing; run pip install -e '.[bench]'")
    return arguments


def main(words: list[str] | None = None) -> int:
    arguments, rows = _arguments(words), list[Row]()
    python = Path(arguments.liionpack) if arguments.liionpack else None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            earlier = Earlier(arguments.against, Path(folder)) if arguments.against else None
        except InputError as error:
            print(f"python -m benchmarks: error: {error}", file=sys.stderr)
            return 2
        settings = Settings(Path(folder), arguments.quick, arguments.pybamm_compile, python, earlier)
        for name, module in arguments.modules.items():
            began = time.perf_counter()
            rows += (new := module.run(settings))
            took = f"{name} took {time.perf_counter() - began:.0f} s"
            print(*map(table.line, new), took, sep="\n", file=sys.stderr, flush=True)
    print(text := table.markdown(rows))
    if arguments.write:
        table.write(arguments.write, text)
    return 0 if arguments.quick or all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
