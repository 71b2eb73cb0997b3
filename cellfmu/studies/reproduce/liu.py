"""Liu et al. 2014: the film in the first cycles of a laboratory cell."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cellfmu.cell.builtin.liu2014 import CELL
from cellfmu.cell.builtin.papers import LIU
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.studies.report.wording import ZERO_CELSIUS
from cellfmu.studies.reproduce.cycler import Cycler, Sweep, film_profile, with_sei
from cellfmu.studies.reproduce.findings import POSITION, Chart, Finding, Paper, near, rises

assert CELL.sei is not None
_SEI = CELL.sei
_OHM_CM2_PER_NM = 1e-9 / _SEI.conductivity * 1e4
_FITTED = "the film's rate constant and diffusivity"


@dataclass(frozen=True)
class _Run:
    sweeps: list[Sweep]  # discharge, charge, discharge, ...
    profiles: list[tuple[Array, Array]]  # of the film after each cycle

    def film(self, cycles: int) -> float:
        """In nm."""
        return 1e9 * float(self.sweeps[2 * cycles - 1].film[-1])

    def film_in_time(self, cycles: int | None = None) -> tuple[Array, Array]:
        """Hours and nm."""
        sweeps = self.sweeps[: cycles and 2 * cycles]
        time, film = np.hstack([(sweep.time, sweep.film) for sweep in sweeps])
        return time / 3600, 1e9 * film

    def warming(self, sweeps: int = 1) -> tuple[Array, Array]:
        """Minutes, and kelvin above the ambient."""
        time, temperature = np.hstack([(sweep.time, sweep.temperature) for sweep in self.sweeps[:sweeps]])
        return time / 60, temperature - (ZERO_CELSIUS + 25)


def _run(cell: Cell = CELL, cycles: int = 7, rate: float = 1.0, celsius: float = 25.0, **more: float) -> _Run:
    cycler, run = Cycler(cell, celsius, isothermal=False, **more), _Run([], [])
    for _ in range(cycles):
        run.sweeps.extend((cycler.sweep(rate, 40), cycler.sweep(-rate, 40)))
        run.profiles.append(film_profile(cycler.battery))
    return run


def _film_chart(title: str, runs: Mapping[str, _Run], cycles: int = 7) -> Chart:
    curves = {label: run.film_in_time(cycles) for label, run in runs.items()}
    return Chart(title, "Time (h)", "Film (nm)", curves)


def simulate() -> Paper:
    base = _run(cycles=11)
    parts = (_growth, _constants, _conditions, _heat, _capacity)
    return Paper.of(
        [result for part in parts for result in part(base)],
        name="Liu 2014",
        reference=LIU,
        method="The cell liu2014 with its own heat, at 25 °C and 1C unless it says otherwise. A cycle is a "
        "discharge and a charge at constant current between 3.0 and 4.3 V; the paper gives no limits.",
        left_out=(),
    )


def _growth(base: _Run) -> Iterator[Finding | Chart]:
    film = base.film(7)
    printed = _run(with_sei(CELL, rate_constant=1.37e-5, solvent_diffusivity=1e-13), cycles=1)
    yield Finding(
        key="liu 9 nm",
        place="§3",
        stated="9 nm and 18 Ω cm² after 7 cycles",
        wording="{:.2f} nm and {:.1f} Ω cm². The printed constants give {:.0f} nm in one discharge",
        values=[film, film * _OHM_CM2_PER_NM, 1e9 * printed.sweeps[0].film[-1]],
        agrees=near(film, 9, 0.05),
        calibrated=_FITTED,
    )
    yield _film_chart("Growth of the film in seven cycles (Fig. 3)", {"": base})

    gains = [1e9 * float(sweep.film[-1] - sweep.film[0]) for sweep in base.sweeps]
    yield Finding(
        key="liu charge",
        place="§3",
        stated="Growth is faster on charge, and slows with cycling",
        wording="{:.2f} nm in the first charge, {:.2f} in the next discharge "
        "and {:.2f} in the seventh charge",
        values=[gains[1], gains[2], gains[13]],
        agrees=min(gains[1::2]) > max(gains[::2]) and rises(gains[1::2][::-1]),
    )
    yield Finding(
        key="liu first discharge",
        place="§3",
        stated="3.8 nm in the first discharge, then 2 nm in the charge and 0.6 nm in the next discharge",
        wording="{:.2f}, {:.2f} and {:.2f} nm",
        values=gains[:3],
        agrees=all(map(near, gains[:3], (3.8, 2.0, 0.6))),
        remark="Discharge raises the anode's potential and slows the reaction, as the paper itself says.",
    )
    later = base.film(10)
    yield Finding(
        key="liu plateau",
        place="Fig. 3, 13",
        stated="The film and the loss of capacity level off by cycle 7",
        wording="{:.1f} nm at cycle 10, {:.0%} more than at cycle 7",
        values=[later, later / film - 1],
        agrees=near(later, film, 0.05),
        remark="Nothing in the paper's equations slows growth below the square root of time.",
    )
    position, profile = base.profiles[6]
    yield Finding(
        key="liu separator",
        place="Fig. 12",
        stated="The film is thicker at the separator",
        wording="{:.2f} nm there and {:.2f} nm at the collector",
        values=[1e9 * profile[-1], 1e9 * profile[0]],
        agrees=rises(profile),
    )
    excess = {n: 1e9 * (base.profiles[n - 1][1] - base.profiles[n - 1][1][0]) for n in (1, 3, 7)}
    curves = {f"cycle {n}": (position, values) for n, values in excess.items()}
    yield Chart("Film through the anode (Fig. 12)", POSITION, "nm more than at the collector", curves)


def _constants(base: _Run) -> Iterator[Finding | Chart]:
    def varied(name: str) -> dict[str, _Run]:
        low, high = (_run(with_sei(CELL, **{name: k * getattr(_SEI, name)})) for k in (0.1, 10))
        return {"0.1 times": low, "as fitted": base, "10 times": high}

    runs = varied("solvent_diffusivity")
    low, _, high = (run.film(7) for run in runs.values())
    yield Finding(
        key="liu diffusivity",
        place="Fig. 5",
        stated="A tenth and ten times the diffusivity give 4 and 20 nm",
        wording="{:.1f} and {:.1f} nm",
        values=[low, high],
        agrees=near(low, 4) and near(high, 20),
        calibrated=_FITTED,
    )
    yield _film_chart("Film by the solvent's diffusivity (Fig. 5)", runs)
    runs = varied("rate_constant")
    films = [run.film(7) for run in runs.values()]
    yield Finding(
        key="liu rate constant",
        place="Fig. 6",
        stated="A larger rate constant gives a thicker film",
        wording="{:.1f}, {:.1f} and {:.1f} nm at 0.1, 1 and 10 times",
        values=films,
        agrees=rises(films),
    )
    yield _film_chart("Film by the reaction's rate constant (Fig. 6)", runs)


def _conditions(base: _Run) -> Iterator[Finding | Chart]:
    runs = {"25 °C": base, **{f"{celsius} °C": _run(cycles=8, celsius=celsius) for celsius in (35, 45)}}
    excess = runs["45 °C"].film(8) / base.film(8) - 1
    yield Finding(
        key="liu warm",
        place="Fig. 7, 8",
        stated="Over 15 % thicker at 45 °C after 8 cycles",
        wording="{:.0%} thicker",
        values=[excess],
        agrees=excess > 0.15,
        remark="Only as a bound: the printed 200 kJ/mol gives far more than 15 %.",
    )
    yield _film_chart("Film by temperature (Fig. 7)", runs, cycles=8)

    slow, fast = _run(rate=0.5), _run(rate=1.5)
    hours = fast.film_in_time()[0][-1]
    at_equal_time = fast.film(7) / np.interp(hours, *slow.film_in_time())
    ratios = [fast.film(7) / slow.film(7), at_equal_time]
    yield Finding(
        key="liu rate",
        place="Fig. 10",
        stated="Almost 4 times as thick at 1.5C as at 0.5C",
        wording="{:.2f} times after 7 cycles, {:.2f} times after {:.1f} h",
        values=[*ratios, hours],
        agrees=any(near(ratio, 4) for ratio in ratios),
        remark="Where diffusion limits growth, as the paper says it does, the film follows time, "
        "not current.",
    )
    yield _film_chart("Film by C-rate, over seven cycles (Fig. 10)", {"0.5C": slow, "1C": base, "1.5C": fast})


def _heat(base: _Run) -> Iterator[Finding | Chart]:
    runs = {"0.5C": _run(cycles=1, rate=0.5), "1C": base, "2C": _run(cycles=1, rate=2.0)}
    peaks = [run.warming()[1].max() for run in runs.values()]
    on_charge = base.sweeps[1].temperature.max() - (ZERO_CELSIUS + 25)
    yield Finding(
        key="liu heat",
        place="Fig. 4",
        stated="Warmer at a higher rate, and slightly warmer on charge",
        wording="Up to {:.2f}, {:.3f} and {:.2f} K on discharge at 0.5, 1 and 2C; {:.3f} K on a 1C charge",
        values=[*peaks, on_charge],
        agrees=rises(peaks) and on_charge > peaks[1],
        remark="The second holds only for the peak near 1C, not for the mean.",
    )
    curves = {label: run.warming(2) for label, run in runs.items()}
    yield Chart("Temperature rise in a discharge and a charge (Fig. 4)", "Time (min)", "K", curves)

    curves = {f"{h:g} W/(m² K)": _run(cycles=1, heat_transfer_coefficient=h).warming() for h in (50, 5, 0.1)}
    peaks = [rise.max() for _, rise in curves.values()]
    yield Finding(
        key="liu cooling",
        place="Fig. 9",
        stated="Poor cooling heats the cell strongly",
        wording="{:.2f}, {:.2f} and {:.1f} K at 50, 5 and 0.1 W/(m² K)",
        values=peaks,
        agrees=rises(peaks) and peaks[-1] > 10 * peaks[1],
    )
    yield Chart("Temperature rise in a discharge, by cooling (Fig. 9)", "Time (min)", "K", curves)


def _capacity(base: _Run) -> Iterator[Finding | Chart]:
    resistance = base.film(10) * _OHM_CM2_PER_NM
    yield Finding(
        key="liu resistance",
        place="Fig. 11",
        stated="60 Ω cm² after 10 cycles",
        wording="{:.1f} Ω cm²",
        values=[resistance],
        agrees=near(resistance, 60),
        remark="The paper also says that the film is stable at 18 Ω cm² from cycle 7.",
    )
    spared = _run(cycles=11, aging_factor=0)
    first, aged, fresh = base.sweeps[0], base.sweeps[20], spared.sweeps[20]
    loss = 1 - aged.capacity / fresh.capacity
    yield Finding(
        key="liu capacity",
        place="Fig. 11",
        stated="The film costs 4 % of the capacity in 10 cycles",
        wording="{:.1%}, against the same cycles with no growth. With no growth at all, later discharges are "
        "{:.1%} shorter than the first",
        values=[loss, 1 - fresh.capacity / spared.sweeps[0].capacity],
        agrees=near(loss, 0.04),
        remark="The second figure is a false match: a charge at constant current does not refill the cell.",
    )
    sweeps = {"first": first, "after 10 cycles, no growth": fresh, "after 10 cycles": aged}
    curves = {label: (1e3 * sweep.charge, sweep.voltage) for label, sweep in sweeps.items()}
    yield Chart("1C discharge with and without the film's growth (Fig. 11)", "Charge (mAh)", "V", curves)
