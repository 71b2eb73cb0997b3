"""Zhao, Choe and Kee 2018: a pouch cell cycled at three temperatures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cellfmu.battery.battery import Battery
from cellfmu.cell.builtin.papers import ZHAO
from cellfmu.cell.builtin.zhao2018 import ACCELERATED_DIFFUSIVITY, CELL
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.mechanisms import ElectrolyteLoss
from cellfmu.cell.description.parameters import FARADAY, Cell
from cellfmu.studies.reproduce.cycler import Cycler, Sweep, film_profile, with_sei
from cellfmu.studies.reproduce.findings import POSITION, Chart, Finding, Paper, near, rises

_CYCLES = (0, 30, 100, 200, 300, 450, 600)
_SHOWN = (0, 300, 600)
_DAY = 86400.0
_ACCELERATED = with_sei(CELL, solvent_diffusivity=ACCELERATED_DIFFUSIVITY)
_FADING = replace(
    with_sei(CELL, solvent_diffusivity=2e-21, rate_constant=1e-14 / FARADAY),
    electrolyte_loss=ElectrolyteLoss(),
)
_DIFFUSIVITY = "the solvent's diffusivity, to 100 times the printed one"


@dataclass(frozen=True)
class _Life:
    """The cell, charged, after each number of cycles."""

    after: Mapping[int, Cycler]

    @property
    def end(self) -> Battery:
        return self.after[_CYCLES[-1]].battery

    def history(self, output: str) -> Array:
        return np.array([getattr(cycler.battery, output) for cycler in self.after.values()])

    def discharge(self, cycles: int, rate: float = 0.2) -> Sweep:
        return self.after[cycles].branch().sweep(rate)

    def fade(self, rate: float = 0.2) -> float:
        return 1 - self.discharge(_CYCLES[-1], rate).capacity / self.discharge(0, rate).capacity


def _live(cell: Cell, celsius: float) -> _Life:
    cycler, after, done = Cycler(cell, celsius), {}, 0
    cycler.cycle(1)  # so that the first test, too, starts from this charge
    for cycles in _CYCLES:
        cycler.cycle(cycles - done)
        after[cycles], done = cycler.branch(), cycles
    return _Life(after)


def simulate() -> Paper:
    lives = {celsius: _live(_ACCELERATED, celsius) for celsius in (0, 25, 40)}
    printed, fading = _live(CELL, 25), _live(_FADING, 25)
    results = [
        *_fresh(),
        *_reduced(),
        *_inside(lives[25]),
        *_by_temperature(lives),
        *_stored(),
        *_fade(printed, fading),
    ]
    return Paper.of(
        results,
        name="Zhao 2018",
        reference=ZHAO,
        method="The cell zhao2018, held at its temperature. A cycle is a 1C discharge and a 0.5C charge, "
        "held at 4.2 V down to C/20. Unless it says otherwise, an aging result uses "
        f"{ACCELERATED_DIFFUSIVITY:g} m²/s for the solvent in the film: "
        "with the printed value the cell hardly ages.",
        left_out=(
            "The capacity error below 5 %: the measurements are only plotted.",
            "That the charge rate has no clear effect: the paper takes that from another.",
            "That the reduced model is at least 10 times faster, which depends on the implementation.",
        ),
    )


def _reduced() -> Iterator[Finding | Chart]:
    full, reduced = (Cycler(CELL, model=model).sweep(1.0) for model in ("dfn", "rom"))
    charge = np.linspace(0, min(full.capacity, reduced.capacity), 200)
    gap = np.interp(charge, reduced.charge, reduced.voltage) - np.interp(charge, full.charge, full.voltage)
    error, capacity = float(np.sqrt(np.mean(gap**2))), abs(reduced.capacity / full.capacity - 1)
    yield Finding(
        key="zhao reduced",
        place="§2.1",
        stated="The reduced model is about as accurate as the full one",
        wording="They differ by {:.1f} mV RMS and by {:.2%} of the capacity in a 1C discharge",
        values=[1e3 * error, capacity],
        agrees=error < 0.01 and capacity < 0.01,
        remark="The paper gives no figure; within 10 mV and 1 % is taken as agreement.",
    )


def _fresh() -> Iterator[Finding | Chart]:
    capacity = Cycler(CELL).sweep(0.2).capacity
    yield Finding(
        key="zhao capacity",
        place="§3",
        stated="51 Ah from 4.2 to 2.7 V",
        wording="{:.2f} Ah at 0.2C",
        values=[capacity],
        agrees=near(capacity, 51, 0.01),
        calibrated="the plate area, which is not printed",
    )
    sweeps = {celsius: Cycler(CELL, celsius).sweep(1.0) for celsius in (0, 25, 40, 60)}
    capacities = [sweep.capacity for sweep in sweeps.values()]
    milliohms = [1e3 * Cycler(CELL, celsius, initial_soc=0.5).pulse_resistance() for celsius in sweeps]
    yield Finding(
        key="zhao warmth",
        place="§3.1",
        stated="Diffusion quickens and resistance falls with temperature",
        wording="At 0, 25, 40 and 60 °C: {:.1f}, {:.1f}, {:.1f} and {:.1f} Ah at 1C; "
        "{:.2f}, {:.2f}, {:.2f} and {:.2f} mΩ over 10 s",
        values=capacities + milliohms,
        agrees=rises(capacities) and rises(milliohms[::-1]),
        calibrated="the activation energies are assumed, so this holds by construction",
    )
    curves = {f"{celsius} °C": (sweep.charge, sweep.voltage) for celsius, sweep in sweeps.items()}
    yield Chart("1C discharge of the fresh cell (Fig. 7)", "Charge (Ah)", "V", curves)


def _inside(life: _Life) -> Iterator[Finding | Chart]:
    films = {cycles: film_profile(life.after[cycles].battery) for cycles in _CYCLES[2::2]}
    position, thickness = films[_CYCLES[-1]]
    grown = thickness - Cycler(CELL).battery.sei_thickness
    lost = 1 - life.end.inside().active_share[: len(position)]
    yield Finding(
        key="zhao separator",
        place="§4.1",
        stated="The side reaction, the film and the loss of graphite are greatest at the separator",
        wording="{:.1%} more film growth and {:.1%} more lost graphite there than at the collector",
        values=[grown[-1] / grown[0] - 1, lost[-1] / lost[0] - 1],
        agrees=rises(grown) and rises(lost),
        calibrated=_DIFFUSIVITY,
    )
    curves = {f"{cycles} cycles": (x, 1e12 * (film - film[0])) for cycles, (x, film) in films.items()}
    yield Chart(
        "Film through the anode at 25 °C (Fig. 11, 12)", POSITION, "pm more than at the collector", curves
    )

    histories = {
        "film resistance": life.history("resistance_growth_sei"),
        "deposit resistance": life.history("resistance_growth_deposit"),
        "graphite lost": life.history("material_loss_negative"),
        "electrolyte lost": life.history("electrolyte_loss"),
    }
    yield Finding(
        key="zhao consequences",
        place="§4.1",
        stated="The film's and the deposit's resistances rise; graphite and electrolyte are lost",
        wording="After 600 cycles they add {:.2%} and {:.2%} to the resistance; {:.1%} and {:.1%} are lost",
        values=[history[-1] for history in histories.values()],
        agrees=all(map(rises, histories.values())),
    )
    yield Chart(
        "What the side reaction does at 25 °C (Fig. 12, 13)",
        "Cycles",
        "%",
        {label: (_CYCLES, 100 * history) for label, history in histories.items()},
        "The resistances are shares of the fresh cell's; the losses, of what the fresh anode has.",
    )


def _by_temperature(lives: Mapping[int, _Life]) -> Iterator[Finding | Chart]:
    def chart(title: str, output: str, unit: str) -> Chart:
        curves = {f"{celsius} °C": (_CYCLES, 100 * life.history(output)) for celsius, life in lives.items()}
        return Chart(title, "Cycles", unit, curves)

    films = [1e9 * life.end.sei_thickness for life in lives.values()]
    yield Finding(
        key="zhao hot film",
        place="§3.2, 4.2",
        stated="The film's resistance grows most at 40 °C",
        wording="From 2 nm to {:.3f}, {:.3f} and {:.3f} nm in 600 cycles at 0, 25 and 40 °C",
        values=films,
        agrees=rises(films),
        calibrated="the reaction's activation energy, which is not printed",
    )
    yield chart("Growth of the film's resistance (Fig. 14)", "resistance_growth_sei", "% of the fresh cell's")
    cold, mild = lives[0], lives[25]
    yield Finding(
        key="zhao cold fade",
        place="§4.2",
        stated="The cell fades faster at 0 °C than at 25 °C",
        wording="It loses {:.1%} of its lithium at 0 °C and {:.1%} at 25 °C; "
        "of its 1C capacity, {:.1%} and {:.1%}",
        values=[cold.end.lithium_loss, mild.end.lithium_loss, cold.fade(1.0), mild.fade(1.0)],
        agrees=cold.end.lithium_loss > mild.end.lithium_loss,
        remark="The paper's only cause of fade, the film, grows less in the cold, by its own diffusivities "
        "and impedance spectra. Only the 1C capacity, measured cold, shows the stated order.",
    )
    yield chart("Lithium lost (after Fig. 17)", "lithium_loss", "%")


def _stored() -> Iterator[Finding | Chart]:
    batteries = [Cycler(_ACCELERATED, initial_soc=soc).battery for soc in (0.2, 0.5, 0.95)]
    for battery in batteries:
        battery.step(100 * _DAY)
    losses = [battery.lithium_loss_sei for battery in batteries]
    yield Finding(
        key="zhao soc",
        place="§4.2",
        stated="A high SOC ages the cell faster",
        wording="The film binds {:.1%}, {:.1%} and {:.1%} of the lithium in 100 days at 20, 50 and 95 % SOC",
        values=losses,
        agrees=rises(losses),
        calibrated=_DIFFUSIVITY,
    )
    film, solvent = _solvent_at_the_graphite()
    yield Finding(
        key="zhao solvent",
        place="§2.2.2",
        stated="The solvent at the graphite rises as the film thickens",
        wording="It goes from {:.0f} to {:.0f} mol/m³ as the film grows from {:.2f} to {:.2f} nm",
        values=[solvent[0], solvent[-1], 1e9 * film[0], 1e9 * film[-1]],
        agrees=rises(solvent),
        remark="A thicker film lets less through. The solvent can rise only while an empty film fills, or by "
        "the sign of eq. 13, with which the reaction would make solvent.",
    )


def _solvent_at_the_graphite() -> tuple[Array, Array]:
    """On the shelf and kept full, by Fick's law from the film's rate of growth."""
    sei, films, speeds = _ACCELERATED.sei, np.linspace(2e-9, 2.8e-9, 5), []
    assert sei is not None
    for film in films:
        battery = Cycler(with_sei(_ACCELERATED, initial_thickness=film)).battery
        battery.step(3600.0)
        speeds.append((battery.sei_thickness - film) / 3600)
    uptake = 2 * np.array(speeds) / sei.molar_volume
    return films, sei.solvent_concentration - uptake * films / sei.solvent_diffusivity


def _fade(printed: _Life, fading: _Life) -> Iterator[Finding | Chart]:
    def finding(key: str, life: _Life, **words: str) -> Finding:
        fade = life.fade()
        return Finding(
            key=key,
            place="§4.2",
            stated="The 0.2C capacity fades visibly within 600 cycles",
            wording="{:z.2%} of the capacity and {:.2%} of the lithium are lost at 25 °C",
            values=[fade, life.end.lithium_loss],
            agrees=fade > 0.02,
            **words,
        )

    yield finding(
        "zhao printed fade",
        printed,
        remark="With the printed values. The printed stoichiometries leave 14.8 Ah of spare lithium in the "
        "anode, and the printed electrolyte volume dries the anode before the film has used that.",
    )
    yield finding(
        "zhao calibrated fade",
        fading,
        calibrated="the solvent's diffusivity (2e-21 m²/s), the rate constant (ten times) and the "
        "electrolyte's molar volume (ethylene carbonate's)",
    )
    sweeps = {f"{cycles} cycles": fading.discharge(cycles) for cycles in _SHOWN}
    sweeps["600 cycles, printed values"] = printed.discharge(600)
    yield Chart(
        "0.2C discharge by age at 25 °C (Fig. 15)",
        "Charge (Ah)",
        "V",
        {label: (sweep.charge, sweep.voltage) for label, sweep in sweeps.items()},
        "With the three calibrated values. With the printed ones, age does not move the curve.",
    )
