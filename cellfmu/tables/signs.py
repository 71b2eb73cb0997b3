"""Which way a file's current or power is positive."""

import re

import numpy as np

from cellfmu.errors import InputError
from cellfmu.tables.layout import shortened
from cellfmu.tables.numerals import Floats
from cellfmu.tables.quantities import DIRECTION, Quantity, squashed
from cellfmu.tables.table import Table

# Headings that only cyclers write (Arbin, Neware, BioLogic, Basytec, Maccor), which count charge as positive.
_CYCLER_HEADINGS = ("datapoint", "recordindex", "ewev", "ecellv", "tsteph", "rec")
_DISCHARGING = re.compile(r"d|dch|.*(dchg|disch|entlad|放电).*")
_CHARGING = re.compile(r"c|cha|.*(chg|charg|laden|充电).*")


def discharge_positive(table: Table, quantity: Quantity, values: Floats, voltage: Floats | None) -> Floats:
    """The values with discharge positive, checked against the voltage if there is one."""
    stated = table.hints.positive
    heading = shortened(table[quantity].heading)
    labelled = None if stated else _signed_by_labels(table, values)
    if labelled is not None:
        signed, fix = (
            labelled,
            f"check the column '{shortened(table[DIRECTION].heading)}', or give --positive",
        )
    else:
        from_cycler = table.has_heading(*_CYCLER_HEADINGS) or squashed(heading).startswith("charge")
        positive = stated or ("charge" if from_cycler else "discharge")
        other = "charge" if positive == "discharge" else "discharge"
        signed, fix = values if positive == "discharge" else -values, f"give --positive {other}"
        if not stated and (from_cycler or voltage is None):
            table.note(f"positive '{heading}' is read as {positive}; if it is not, {fix}.")
    agreement = None if voltage is None else _agreement(signed, voltage)
    if agreement is not None and agreement < -0.5:
        raise InputError(f"{table.path}: the voltage rises while '{heading}' says discharge; {fix}")
    one_sided = signed.min() >= 0 or signed.max() <= 0
    if agreement is not None and agreement < 0.5 and one_sided and not stated:
        raise InputError(
            f"{table.path}: '{heading}' has one sign, but the voltage shows both charge and discharge; "
            "add the signs or a column 'State' of C and D, or insist with --positive"
        )
    return signed + 0.0  # no negative zeros


def _signed_by_labels(table: Table, values: Floats) -> Floats | None:
    """Use a column that says 'charge' or 'discharge' on each row, as Maccor's does beside unsigned amps."""
    if DIRECTION not in table:
        return None
    cells = table[DIRECTION].cells
    meanings = {label: _direction(squashed(label)) for label in set(cells)}
    direction = np.array([meanings[label] for label in cells])
    if not (direction * values).any():
        return None
    unsigned = (values[direction != 0] >= 0).all()
    if unsigned and (values[direction > 0] > 0).any():
        signed = np.where(direction < 0, -values, values)
    else:  # signed already: the labels only say which way, and rows such as a drive cycle's keep their signs
        signed = values * np.sign(direction @ values)
    table.note(f"charge and discharge are told apart by the column '{shortened(table[DIRECTION].heading)}'.")
    return signed


def _direction(label: str) -> float:
    return 1.0 if _DISCHARGING.fullmatch(label) else -1.0 if _CHARGING.fullmatch(label) else 0.0


def _agreement(discharge: Floats, voltage: Floats) -> float | None:
    """From 1, if the voltage always falls as the discharge grows, to −1; None if the log does not show."""
    read = ~np.isnan(voltage)
    discharge, voltage = discharge[read], voltage[read]
    if len(voltage) < 2 or not discharge.any():
        return None
    steps, response = np.diff(discharge), np.diff(voltage)
    large = np.abs(steps) > 0.1 * np.abs(discharge).max()
    least = 1e-3 * np.abs(voltage).max()
    if np.abs(response[large]).sum() > least:
        votes = -steps[large] * response[large]
        return float(votes.sum() / np.abs(votes).sum())
    drift = -np.sign(discharge[1:]) @ response  # a steady current: the voltage follows the charge
    one_sided = discharge.min() >= 0 or discharge.max() <= 0
    return float(np.sign(drift)) if one_sided and abs(drift) > 5 * least else None
