"""Kamal 2018: an LFP cell under pulses, rates, cycles and vibration."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cellfmu.cell.builtin.kamal2018 import CELL
from cellfmu.cell.builtin.papers import KAMAL
from cellfmu.cell.builtin.zhao2018 import CELL as POUCH
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.studies.reproduce.cycler import Cycler, film_profile
from cellfmu.studies.reproduce.findings import Chart, Finding, Paper, near, rises

_SOC = 0.45
_PEAK_RATE = 2.1 / CELL.nominal_capacity_ah
_RATES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)


def simulate() -> Paper:
    return Paper.of(
        [*_at_rest(), *_pulses(), *_flux(), *_peukert(), *_film(), *_vibration()],
        name="Kamal 2018",
        reference=KAMAL,
        method="The cell kamal2018, held at 25 °C. Pulses start at 45 % SOC and have the thesis's peak "
        "current, 2.1 A.",
        left_out=(
            "The concentrations, factors and run times of §2.2.4-5 and §5.2.2: the current is only plotted.",
            "The single-particle model's drop of 0.7 V, which the thesis itself calls unrealistic.",
            "That more eigenvalues bring the reduced model closer to the full one: no figure is given.",
        ),
    )


def _at_rest() -> Iterator[Finding | Chart]:
    inside = Cycler(CELL, initial_soc=_SOC).battery.inside()
    capacity, potential = Cycler(CELL).sweep(0.01).capacity, inside.electrolyte_potential.mean()
    yield Finding(
        key="kamal rest",
        place="§2.2",
        stated="3.3 Ah; about 3.3 V, and −0.12 V in the electrolyte, at 45 % SOC",
        wording="{:.2f} Ah at C/100; {:.3f} V and {:.3f} V",
        values=[capacity, inside.voltage, potential],
        agrees=near(capacity, 3.3, 0.01) and near(inside.voltage, 3.3, 0.01) and near(potential, -0.12, 0.05),
        calibrated="the plate area, which is not printed",
    )


def _pulse_test(model: str) -> tuple[Array, Array]:
    cycler = Cycler(CELL, initial_soc=_SOC, model=model)
    rows = [(0.0, cycler.battery.voltage)]
    for sign in np.repeat(([0] * 5 + [1, 1, 0, -1, -1, 0] * 10)[:60], 10):
        cycler.hold(sign * _PEAK_RATE, 0.1)
        rows.append((cycler.battery.time, cycler.battery.voltage))
    time, voltage = np.transpose(rows)
    return time, voltage


def _pulses() -> Iterator[Finding | Chart]:
    yield Chart(
        "The pulse test (§5.2.2)",
        "Time (s)",
        "V",
        {"full model": _pulse_test("dfn"), "single particle": _pulse_test("spm")},
        "After 5 s of rest, pulses of 2 s discharge and charge in turn, with 1 s of rest between them.",
    )


def _flux() -> Iterator[Finding | Chart]:
    cycler, seen = Cycler(CELL, initial_soc=_SOC), {}
    for time in (1, 60, 300):
        cycler.hold(_PEAK_RATE, time - cycler.battery.time)
        seen[time] = cycler.battery.inside()
    flux = {time: inside.reaction_current / inside.surface_area_density for time, inside in seen.items()}
    negative, positive = (abs(flux[1][seen[1].layer == name]) for name in ("negative", "positive"))
    wording = "{:.2f} times as large at the separator as at the collector, after 1 s"
    yield Finding(
        key="kamal negative flux",
        place="§2.2.2",
        stated="The negative electrode's flux peaks at the separator",
        wording=wording,
        values=[negative[-1] / negative[0]],
        agrees=negative[-1] == negative.max(),
    )
    yield Finding(
        key="kamal positive flux",
        place="§2.2.2",
        stated="The positive electrode's flux peaks at the collector",
        wording=wording,
        values=[positive[0] / positive[-1]],
        agrees=positive[-1] == positive.max(),
        remark="With the printed values the solid conducts better than the electrolyte, so a step of current "
        "must react first at the separator.",
    )
    curves = {f"{time} s": (1e6 * seen[time].position, values) for time, values in flux.items()}
    label = "Distance from the negative collector (µm)"
    yield Chart("Intercalation flux at 2.1 A (Fig. 2-6)", label, "A/m² of particle surface", curves)


def _peukert() -> Iterator[Finding | Chart]:
    rates = np.array(_RATES)
    capacities = np.array([Cycler(CELL).sweep(rate).capacity for rate in rates])

    def reciprocal_exponent(lowest: float, highest: float) -> float:
        kept = (rates >= lowest) & (rates <= highest)
        return -1 / float(np.polyfit(np.log(rates[kept]), np.log(capacities / rates)[kept], 1)[0])

    constants = [reciprocal_exponent(*span) for span in ((0.1, 1), (0.5, 2), (0.1, 10))]
    yield Finding(
        key="kamal peukert",
        place="§5.3.1",
        stated="Peukert's constant is 0.96 to 0.98",
        wording="1/k is {:.3f} from 0.1 to 1C, {:.2f} from 0.5 to 2C and {:.2f} from 0.1 to 10C",
        values=constants,
        agrees=0.96 <= constants[0] <= 0.98,
        remark="Only at low rates, and as the reciprocal: Peukert's own exponent k cannot be below 1.",
    )
    yield Chart("Capacity by rate (Fig. 5-5)", "C-rate", "Ah", {"": (rates, capacities)}, log_x=True)


def _growth_over_equal_charge(rate: float) -> tuple[Array, Array]:
    """Between 90 and 95 % SOC, which is about all that the cell gives at 10C. In Ah and pm."""
    cycler = Cycler(CELL, initial_soc=0.95 if rate > 0 else 0.9)
    films = [cycler.battery.sei_thickness]
    for _ in range(10):
        cycler.hold(rate, 0.005 * 3600 / abs(rate))
        films.append(cycler.battery.sei_thickness)
    return np.linspace(0, 0.05 * CELL.nominal_capacity_ah, 11), 1e12 * (np.array(films) - films[0])


def _film() -> Iterator[Finding | Chart]:
    rates = {"0.1C charge": -0.1, "0.1C discharge": 0.1, "10C discharge": 10.0}
    curves = {label: _growth_over_equal_charge(rate) for label, rate in rates.items()}
    slow, gentle, fast = (growth[-1] for _, growth in curves.values())
    cycler = Cycler(replace(CELL, fracture=None))
    cycler.cycle(500)
    _, film = film_profile(cycler.battery)
    spread = np.ptp(film) / film.mean()
    yield Finding(
        key="kamal film",
        place="§5.3.2",
        stated="A 0.1C charge grows more film than a 10C discharge, and the film is uniform",
        wording="{:.0f} times as much for the same charge; a 0.1C discharge, {:.0f} times. "
        "After 500 cycles it is {:.1f} nm thick, within {:.1%}",
        values=[slow / fast, gentle / fast, 1e9 * film.mean(), spread],
        agrees=slow > fast and spread < 0.05,
        remark="A cycle is a 1C discharge and a 0.5C charge, held at 3.6 V down to C/20, with no fracture.",
    )
    yield Chart("Growth of the film by rate (Fig. 5-6)", "Charge passed (Ah)", "pm", curves)


def _shaken(cell: Cell) -> tuple[Array, Array]:
    """Hours, and the pulse resistance over that of a cell that lay still for as long."""
    still = Cycler(cell, initial_soc=0.5)
    shaken = Cycler(cell, initial_soc=0.5, vibration_amplitude=4e-4, vibration_frequency=100.0)
    hours, growth = np.linspace(0, 150, 6), []
    for time in 3600 * hours:
        for cycler in (still, shaken):
            cycler.hold(0.0, time - cycler.battery.time)
        growth.append(shaken.pulse_resistance() / still.pulse_resistance() - 1)
    return hours, 100 * np.array(growth)


def _vibration() -> Iterator[Finding | Chart]:
    curves = {"cylindrical (kamal2018)": _shaken(CELL), "pouch (zhao2018)": _shaken(POUCH)}
    cylinder, pouch = (growth for _, growth in curves.values())
    yield Finding(
        key="kamal vibration",
        place="§3.3.7",
        stated="150 h of vibration add 2.45 % to a cylindrical cell's resistance, and nothing to a pouch's",
        wording="{:.2f} % and {:z.2f} %, in a 10 s pulse",
        values=[cylinder[-1], pouch[-1]],
        agrees=near(cylinder[-1], 2.45, 0.01) and rises(cylinder) and abs(pouch[-1]) < 0.01,
        calibrated="the damage coefficient, to this very figure; a pouch has none",
    )
    yield Chart("Resistance under vibration of 0.4 mm at 100 Hz (§3.3.7)", "Time (h)", "% more", curves)
