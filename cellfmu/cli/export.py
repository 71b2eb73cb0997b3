"""Export a pack for tools that do not import a co-simulation FMU directly, such as OpenModelica."""

import argparse

from cellfmu.cli import flags, terminal

SUMMARY = "export a pack as an SSP or a Modelica package"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = parser.add_subparsers(title="formats", metavar="FORMAT", dest="format", required=True)
    ssp = formats.add_parser("ssp", help="a car's FMU coupled with the pack's, for OMSimulator")
    modelica = formats.add_parser(
        "modelica", help="a package with a signal block and an electrical component"
    )
    for command, output in ((ssp, "SYSTEM.ssp"), (modelica, "DIR")):
        flags.add_pack(command)
        flags.add_platforms(command)
        command.add_argument(
            "-o", "--output", type=flags.path, required=True, metavar=output, help="where to write"
        )
    flags.add_car(ssp)
    flags.add_table(ssp)


def execute(options: argparse.Namespace) -> None:
    (_export_ssp if options.format == "ssp" else _export_modelica)(options)


def _export_ssp(options: argparse.Namespace) -> None:
    from cellfmu.fmi.ssp import export_ssp
    from cellfmu.studies.destinations import check_file

    design, vehicle, (cycle, notes) = flags.design(options), flags.vehicle(options), flags.cycle(options)
    check_file(options.output)
    terminal.tell_notes([*design.cell.notes, *notes])
    export_ssp(
        design,
        options.output,
        vehicle=vehicle,
        cycle=cycle,
        platforms=options.platforms,
        progress=terminal.tell,
    )
    terminal.print_written(options.output)


def _export_modelica(options: argparse.Namespace) -> None:
    from cellfmu.fmi.modelica import export_modelica
    from cellfmu.studies.destinations import check_folder

    design = flags.design(options)
    check_folder(options.output)
    terminal.tell_notes(design.cell.notes)
    export_modelica(design, options.output, platforms=options.platforms, progress=terminal.tell)
    terminal.print_written(options.output)
