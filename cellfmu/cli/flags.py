"""The flags that several commands share, and the objects they stand for."""

from __future__ import annotations

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cellfmu.cell.discretisation.models import MODELS
from cellfmu.cli import terminal
from cellfmu.errors import InputError, suggestion
from cellfmu.studies.report.copies import FORMATS

if TYPE_CHECKING:
    from cellfmu.battery.design import PackDesign
    from cellfmu.tables.hints import Hints
    from vehicle_models import DriveCycle, Vehicle

_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".mat", ".parquet", ".nda", ".ndax", ".mf4", ".gpx")
_BOOLEANS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


def path(text: str) -> Path:
    """Windows' shells leave '~' to the program."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def assignment(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"write '{text}' as NAME=VALUE")
    return name, value


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number") from None


def add_output(
    parser: argparse.ArgumentParser, default: str | None = "results", metavar: str = "DIR"
) -> None:
    """Without a default, the flag is required."""
    text = f"(default: {default})" if default else "where to write"
    parser.add_argument(
        "-o", "--output", type=path, default=default, required=not default, metavar=metavar, help=text
    )


def add_formats(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=FORMATS,
        action="append",
        default=[],
        dest="formats",
        help="write the table of results.csv in this format too; may be repeated",
    )


def add_pack(
    parser: argparse.ArgumentParser,
    *,
    or_fmu: bool = False,
    default: str = "the example pack, lg_m50 in 96s30p",
) -> None:
    parser.add_argument(
        "pack",
        nargs="?",
        type=path,
        metavar="PACK",
        help=f"a pack's TOML file{' or FMU' if or_fmu else ''} (default: {default})",
    )
    group = parser.add_argument_group("the pack (these override its TOML file)")
    group.add_argument(
        "--cell", metavar="NAME|FILE", help="a cell from 'cellfmu cells', a datasheet or a BPX file"
    )
    group.add_argument("--series", type=whole_number, metavar="N", help="groups in series")
    group.add_argument("--parallel", type=whole_number, metavar="N", help="cells in each group")
    group.add_argument(
        "--model", metavar="NAME", help=f"{', '.join(MODELS)} (default: the cell's, as a rule dfn)"
    )
    group.add_argument(
        "--state", type=path, metavar="FILE", help="in place of PACK: the aged pack that 'cellfmu life' saved"
    )
    group.add_argument(
        "--set",
        type=assignment,
        action="append",
        default=[],
        dest="settings",
        metavar="NAME=VALUE",
        help="an FMU parameter, in SI units, such as initial_soc=0.5; may be repeated",
    )


def settings(options: argparse.Namespace) -> dict[str, float]:
    """The values of --set, checked against the table of variables."""
    from cellfmu.battery.variables import INPUTS, PARAMETERS, PORT_INPUTS

    variables = {variable.name: variable for variable in INPUTS + PARAMETERS + PORT_INPUTS}
    values = {}
    for name, text in options.settings:
        if name not in variables:
            raise InputError(f"--set: unknown parameter '{name}'; {suggestion(name.lower(), variables)}")
        try:
            value: object = _BOOLEANS[text.lower()] if text.lower() in _BOOLEANS else float(text)
        except ValueError:
            value = text
        values[name] = variables[name].kind(variables[name].checked(value))
    return values


def inputs(options: argparse.Namespace) -> dict[str, float]:
    """Those values of --set that are not parameters."""
    from cellfmu.battery.variables import PARAMETERS

    parameters = {variable.name for variable in PARAMETERS}
    return {name: value for name, value in settings(options).items() if name not in parameters}


def design(options: argparse.Namespace, *, inputs_allowed: bool = False) -> PackDesign:
    from cellfmu.battery.variables import PORTS_NEEDED

    if names_fmu(options):
        raise InputError(f"{options.pack} is an FMU already; give the pack's TOML file")
    if options.pack is not None and options.pack.suffix.lower() in _TABLE_ENDINGS:
        raise InputError(f"{options.pack} is a table, not a pack file; give it after --cycle or --profile")
    fixed = inputs(options)
    if fixed and not inputs_allowed:
        raise InputError(f"--set: {min(fixed)} is an input, which the FMU's host sets as it runs")
    parameters = {name: value for name, value in settings(options).items() if name not in fixed}
    loaded = _loaded_design(options)
    for name in fixed.keys() - loaded.inputs:
        raise InputError(f"--set: this pack has no {name}; {PORTS_NEEDED}")
    return replace(loaded, parameters={**loaded.parameters, **parameters})


def _loaded_design(options: argparse.Namespace) -> PackDesign:
    from cellfmu.battery.pack_file import load_design
    from cellfmu.battery.state_file import load_state
    from cellfmu.cell.builtin import BUILTIN_CELLS

    chosen = {name: getattr(options, name) for name in ("cell", "series", "parallel")}
    if (state := state_file(options)) is None:
        if str(options.pack) in BUILTIN_CELLS and not options.pack.is_file():
            raise InputError(f"{options.pack} is a cell, not a pack file; give it after --cell")
        return load_design(options.pack, model=options.model, **chosen)
    if any(value is not None for value in chosen.values()):
        raise InputError(f"{state} holds its own cells; drop --cell, --series and --parallel")
    aged = load_state(state)
    return replace(aged, model=options.model or aged.model)


def state_file(options: argparse.Namespace) -> Path | None:
    if options.state is not None and options.pack is not None:
        raise InputError(f"{options.state} holds the whole pack; drop {options.pack}")
    return options.pack if options.pack and options.pack.suffix.lower() == ".state" else options.state


def names_fmu(options: argparse.Namespace) -> bool:
    return not state_file(options) and options.pack is not None and options.pack.suffix.lower() == ".fmu"


def add_platforms(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--platform",
        action="extend",
        nargs="+",
        dest="platforms",
        metavar="NAME",
        help="binaries to include: win64, linux64, darwin64, linux-arm64 (default: the first three)",
    )


def add_car(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the car")
    group.add_argument(
        "--cycle",
        metavar="NAME|FILE",
        help="wltc_3b (default), udds, hwfet, us06, or a table of time and speed",
    )
    group.add_argument(
        "--vehicle",
        metavar="NAME|FILE",
        help="a preset, such as nissan_leaf (default), or a vehicle's TOML file",
    )


def vehicle(options: argparse.Namespace) -> Vehicle:
    from cellfmu.documents import read_toml
    from vehicle_models import PRESETS, Vehicle, VehicleError

    if options.vehicle is None:
        return Vehicle.preset()
    if not (file := _file_unless_name(options.vehicle, PRESETS)):
        return Vehicle.preset(options.vehicle)
    try:
        return Vehicle.from_mapping({"name": file.stem, **read_toml(file)})
    except VehicleError as error:
        raise InputError(f"{file}: {error}") from error


def cycle(options: argparse.Namespace) -> tuple[DriveCycle, tuple[str, ...]]:
    """The cycle, and what was assumed in reading it."""
    from cellfmu.tables.cycles import read_cycle
    from cellfmu.tables.hints import NO_HINTS
    from vehicle_models import BUILTIN_CYCLES, DriveCycle, builtin_cycle

    if options.cycle is not None and (file := _file_unless_name(options.cycle, BUILTIN_CYCLES)):
        table = read_cycle(file, hints(options))
        return DriveCycle(terminal.one_line(file.name), table.time, table.speed, table.grade), table.notes
    if hints(options) != NO_HINTS:
        raise InputError("the flags for reading a table need a file; give one with --cycle")
    return builtin_cycle() if options.cycle is None else builtin_cycle(options.cycle), ()


def _file_unless_name(text: str, names: tuple[str, ...]) -> Path | None:
    if text.lower() in names or not text.strip():
        return None
    file = path(text)
    return file if file.suffix or file.name != text or file.is_file() else None


def add_table(parser: argparse.ArgumentParser, *, signed: bool = False) -> None:
    group = parser.add_argument_group("reading the table (needed only when a message asks)")
    for flag, value, example in (
        ("--column", "HEADING", "time=Elapsed or counter=none"),
        ("--unit", "UNIT", "time=min"),
    ):
        text = f"as in {example}; may be repeated"
        group.add_argument(flag, type=assignment, action="append", metavar=f"NAME={value}", help=text)
    group.add_argument("--sheet", metavar="NAME", help="the workbook's sheet, or the MAT-file's struct")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    group.add_argument("--dates", choices=("day-first", "month-first"), help="how to read 01/02/2024")
    group.add_argument("--gaps", choices=("rest", "fill"), help="what happened in a long gap of a log")
    if signed:
        group.add_argument("--positive", choices=("discharge", "charge"), help="what a positive value means")
        group.add_argument(
            "--applies",
            choices=("after", "before"),
            help="whether a row's value holds after or before its time",
        )


def hints(options: argparse.Namespace) -> Hints:
    from cellfmu.tables.hints import Hints

    choices = ("sheet", "decimal", "dates", "gaps", "positive", "applies")
    return Hints(
        columns={name.lower(): heading for name, heading in options.column or ()},
        units={name.lower(): unit for name, unit in options.unit or ()},
        **{name: getattr(options, name, None) for name in choices},
    )
