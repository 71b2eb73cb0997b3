"""Find the fastest charge within the limits of the charger and of the cells.

The pack is cooled by its own thermostat, or by --set coolant_mass_flow=KG_PER_S.
Prints a summary, and writes results.csv, summary.json, report.html and
profile.csv, which 'cellfmu run --profile' and the step 'Run profile.csv' take.
"""

import argparse

from cellfmu.cli import flags, simulation, terminal
from cellfmu.errors import InputError
from cellfmu.studies.report.copies import copy_names, notes_on_older_copies

SUMMARY = "find a pack's fastest charge, and what limits it"

SETTINGS = {
    "from_soc": "the state of charge at the start, from 0 to 1 (default: 0.1)",
    "to_soc": "and at the end (default: 0.8)",
    "charger_kw": "the charger's power (default: 350)",
    "charger_a": "the charger's current (default: 500)",
    "max_temperature_c": "of the hottest cell (default: the pack's upper_temperature_limit if set, else 55)",
    "plating_margin_mv": "of the lowest anode (default: the pack's anode_potential_limit if set, else 10)",
    "preheat_c": "first warm the coldest cell to this; that time is given apart",
    "heater_kw": "the power that preheats (default: the thermostat's, else 0.1 for each kWh)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation.add_arguments(parser, or_fmu=False)
    group = parser.add_argument_group("the charge")
    for name, text in SETTINGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=text)


def given(options: argparse.Namespace) -> dict[str, float]:
    return {name: value for name in SETTINGS if (value := vars(options)[name]) is not None}


def execute(options: argparse.Namespace) -> None:
    from cellfmu.native.library import host_library
    from cellfmu.studies.charge.outcome import figures
    from cellfmu.studies.charge.report import TITLE, about_profile
    from cellfmu.studies.charge.request import Request
    from cellfmu.studies.charge.study import FILES, find_charge, prepared, write_charge
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.packs import cells_label

    request, values = Request(**given(options)), flags.settings(options)
    if options.ambient is not None:
        if "ambient_temperature" in values:
            raise InputError("--ambient-c and --set ambient_temperature say the same thing; keep one")
        values["ambient_temperature"] = options.ambient
    design, inputs = prepared(flags.design(options, inputs_allowed=True), request, values)
    check_results(options.output, (*FILES, *copy_names(options.formats)))
    host_library()  # compiling must not count toward the time left
    with terminal.progress_bar("Charging") as progress:
        charge = find_charge(design, request, inputs, progress)
    written = write_charge(charge, design, options.output, options.formats)
    terminal.tell_notes([*charge.summary["notes"], *notes_on_older_copies(options.output, options.formats)])
    terminal.print_figures(f"{TITLE}: {cells_label(design)}", figures(charge.summary))
    for warning in charge.summary["warnings"]:
        print(terminal.one_line(warning))
    print(about_profile(charge.summary))
    terminal.print_written(*written)
