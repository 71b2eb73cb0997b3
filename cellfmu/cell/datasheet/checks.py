"""Figures of a datasheet that cannot belong together."""

from cellfmu.cell.datasheet.body import body_of
from cellfmu.cell.datasheet.sheet import CHEMISTRIES, DischargeCurve, Sheet
from cellfmu.documents import located
from cellfmu.errors import InputError

_NOMINAL_REACH = 0.25  # V from the chemistry's usual one
_LOWEST_SPECIFIC_ENERGY = 15.0  # Wh/kg
_DENSITIES = (1000.0, 4500.0)  # kg/m³
_DROPS = (0.004, 0.6)  # V at 1C
_HIGHEST_RATE = 100.0  # C
_CURVE_OVERSHOOT = 0.1  # V beyond the limits, for a curve digitised roughly
_CURVE_EXCESS = 1.2  # of capacity_ah


def check_sheet(sheet: Sheet) -> None:
    _check_voltages(sheet)
    _check_shape(sheet)
    _check_body(sheet)
    _check_power(sheet)
    for number, curve in enumerate(sheet.discharge_curve, start=1):
        with located(f"[[discharge_curve]] {number}"):
            _check_curve(sheet, curve)


def _named(sheet: Sheet, *keys: str) -> str:
    figures = [f"{key} = {getattr(sheet, key):g}" for key in keys]
    return " and ".join(filter(None, (", ".join(figures[:-1]), figures[-1])))


def _check_voltages(sheet: Sheet) -> None:
    if sheet.lower_voltage >= sheet.upper_voltage:
        raise InputError(
            f"{_named(sheet, 'lower_voltage')} must be less than {_named(sheet, 'upper_voltage')}"
        )
    if sheet.nominal_voltage and not sheet.lower_voltage < sheet.nominal_voltage < sheet.upper_voltage:
        limits = _named(sheet, "lower_voltage", "upper_voltage")
        raise InputError(f"{_named(sheet, 'nominal_voltage')} must lie between {limits}; check them")
    usual = sheet.usual
    for key, (low, high) in (
        ("upper_voltage", usual.upper_voltages),
        ("lower_voltage", usual.lower_voltages),
        ("nominal_voltage", (usual.nominal_voltage - _NOMINAL_REACH, usual.nominal_voltage + _NOMINAL_REACH)),
    ):
        if (voltage := getattr(sheet, key)) is not None and not low <= voltage <= high:
            raise InputError(
                f'{_named(sheet, key)} does not go with chemistry = "{sheet.chemistry}", whose cells have '
                f"{low:g} to {high:g} V; check both (the chemistries are {', '.join(CHEMISTRIES)})"
            )


def _check_shape(sheet: Sheet) -> None:
    flat_sides = [name for name in sheet.dimensions if name not in ("diameter", "height")]
    if sheet.diameter and sheet.shape not in (None, "cylindrical"):
        raise InputError(
            f'diameter does not go with shape = "{sheet.shape}"; give length, width and thickness'
        )
    if flat_sides and (sheet.diameter or sheet.shape == "cylindrical"):
        other = "diameter" if sheet.diameter else 'shape = "cylindrical"'
        raise InputError(f"{flat_sides[0]} does not go with {other}; a can has only diameter and height")
    if len(sheet.dimensions) > 3:
        raise InputError("height, length, width and thickness are four sides, and a cell has three; drop one")


def _check_body(sheet: Sheet) -> None:
    body, highest = body_of(sheet), sheet.usual.highest_specific_energy
    if body.is_measured and sheet.mass and not _DENSITIES[0] <= sheet.mass / body.volume <= _DENSITIES[1]:
        raise InputError(
            f"{_named(sheet, 'mass', *sheet.dimensions)} make "
            f"{sheet.mass / body.volume:.3g} kg/m³, and cells "
            f"have {_DENSITIES[0]:g} to {_DENSITIES[1]:g}; check them (mass is in kg, sizes are in m)"
        )
    specific_energy = sheet.energy_wh / body.mass
    if not _LOWEST_SPECIFIC_ENERGY <= specific_energy <= highest:
        raise InputError(
            f"{_named(sheet, 'capacity_ah', *(('mass',) if sheet.mass else sheet.dimensions))} make "
            f"{'' if sheet.mass else 'about '}{specific_energy:.3g} Wh/kg, and {sheet.chemistry} cells have "
            f"{_LOWEST_SPECIFIC_ENERGY:g} to {highest:g}; check them (the units are Ah, kg and m)"
        )
    if not body.is_measured and not 2e-4 < min(body.sides.values()) <= max(body.sides.values()) < 3:
        raise InputError(
            f"{_named(sheet, 'capacity_ah', *sheet.dimensions)} do not make a cell's shape; check them"
        )


def _check_power(sheet: Sheet) -> None:
    resistance, current = sheet.dc_resistance, sheet.max_discharge_current
    if resistance and not _DROPS[0] <= resistance * sheet.capacity_ah <= _DROPS[1]:
        raise InputError(
            f"{_named(sheet, 'dc_resistance', 'capacity_ah')} lose "
            f"{resistance * sheet.capacity_ah:.3g} V at 1C, "
            f"and cells lose {_DROPS[0]:g} to {_DROPS[1]:g}; check them (the units are Ω and Ah)"
        )
    if current and not 0.1 <= current / sheet.capacity_ah <= _HIGHEST_RATE:
        raise InputError(
            f"{_named(sheet, 'max_discharge_current', 'capacity_ah')} make "
            f"{current / sheet.capacity_ah:.3g}C, "
            f"and cells give 0.1C to {_HIGHEST_RATE:g}C; check them (the units are A and Ah)"
        )
    room = sheet.mean_voltage - sheet.lower_voltage
    if resistance and current and resistance * current > 1.3 * room:  # a warm cell's resistance is lower
        raise InputError(
            f"{_named(sheet, 'max_discharge_current', 'dc_resistance')} lose "
            f"{resistance * current:.2f} V, and "
            f"there are only {room:.2f} V above lower_voltage; check them, and give the continuous current"
        )


def _check_curve(sheet: Sheet, curve: DischargeCurve) -> None:
    if not 0.005 <= curve.current / sheet.capacity_ah <= _HIGHEST_RATE:
        raise InputError(
            f"{curve.current:g} A does not go with {_named(sheet, 'capacity_ah')}; check its rate"
        )
    if not 0.05 * sheet.capacity_ah <= curve.capacity_ah[-1] <= _CURVE_EXCESS * sheet.capacity_ah:
        raise InputError(
            f"it ends at {curve.capacity_ah[-1]:g} Ah, which does not go with "
            f"{_named(sheet, 'capacity_ah')}; "
            "give its capacity_ah in Ah, not in mAh or per cent"
        )
    if max(curve.voltage) > sheet.upper_voltage + _CURVE_OVERSHOOT:
        raise InputError(
            f"its voltage of {max(curve.voltage):g} is above {_named(sheet, 'upper_voltage')}; check both"
        )
    if sum(voltage >= sheet.lower_voltage for voltage in curve.voltage) < 3:
        raise InputError(f"its voltage lies below {_named(sheet, 'lower_voltage')}; check both")
    if curve.voltage[-1] >= curve.voltage[0]:
        raise InputError("its voltage does not fall; give a discharge, against the capacity taken out")
