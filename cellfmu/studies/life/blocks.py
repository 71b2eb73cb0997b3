"""A block of cycles, of which only a few are simulated while the cells age as fast as in all of them."""

import math
from collections import Counter
from dataclasses import replace

from cellfmu.battery.battery import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.variables import AGING_OUTPUTS
from cellfmu.errors import InputError
from cellfmu.studies.life.compression import Window, windows_of
from cellfmu.studies.life.cycler import Cycler, StepResult, Timing
from cellfmu.studies.life.demands import Demand
from cellfmu.studies.life.onsets import onsets, surprise
from cellfmu.studies.life.steps import DAY, YEAR
from cellfmu.studies.life.study import Progress, Study

_ROUND = 7200.0  # s, in which a pack's temperature settles
_SAME_SEASON = 0.01  # K
_LARGEST_DRIFT = 0.02  # of the capacity, over the whole run


class Blocks:
    def __init__(self, battery: Battery, study: Study) -> None:
        design = battery._model.design
        self.battery, self.study, self.instance = battery, study, battery._instance
        self.demands, self._values = study.duty.demands(design), design.start_values()
        self._cycler = Cycler(self.instance, design.series)
        self.instance["current_limit_horizon"] = self.instance["min_step"] = 0.0
        self._routes = {each.step.route: each.route for each in self.demands if each.route}
        self._driving = sum(math.fsum(each.route.durations) for each in self.demands if each.route)  # s
        self._windows: dict[float, dict[str, tuple[Window, ...]]] = {0.0: {}}  # by their length
        self._may_skip = not (has_leaks(design) or design.later_faults)
        # Only drives keep watch on how near they come to the limits, and a thermostat is not smooth.
        self._may_be_calm = not (design.thermostat or any(d.direction > 0 or d.columns for d in self.demands))
        self._is_kept_from_climate = design.thermostat or any(
            each.step.temperature or each.columns for each in self.demands
        )
        self.may_compress = bool(self._routes) and self._may_skip and not study.every_cycle

    def is_calm(self, progress: Progress) -> bool:
        """Whether this is a car's life that has been far from every limit for a year, or from its start."""
        return self._may_be_calm and progress.window > 0 and progress.time >= progress.calm_from

    def round_size(self, progress: Progress) -> int:
        """How many cycles are simulated for a block: enough to see the pack warm, or to see a whole day."""
        climate = self.study.duty.climate
        least = DAY if climate and climate.daily_swing_c else _ROUND
        return max(round(least / progress.cycle_time), 1) if progress.cycle_time else 1

    def run(self, progress: Progress, cycles: int, simulated: int, date: float | None = None) -> Progress:
        """Age the pack by `cycles`, of which `simulated` are simulated from `date`, or else in the middle."""
        factor = cycles / simulated
        lead = (middle(progress, cycles, simulated) if date is None else date) - progress.clock
        self._prepare(progress, factor, lead)
        # Cycles that stand for several age too fast to repeat the last one.
        results, timings = self._simulate(simulated, progress.timings if factor == 1 else ())
        done = [result for cycle in results for result in cycle]
        duration, discharged = sum(each.duration for each in done), sum(each.discharged for each in done)
        if duration == 0 and progress.cycles == 0:
            raise InputError("every step is over before it begins; check their ends and initial_soc")
        limited = sum(any(each.limited for each in cycle) for cycle in results)
        surprises = Counter(self._surprises(results))
        compressed = sum(each.compressed for each in done)
        is_calm = not (limited or surprises or any(each.is_near_limit for each in done))
        progress = replace(
            progress,
            lead=lead,
            calm_from=progress.calm_from if is_calm else progress.time + factor * duration + YEAR,
            has_compressed=progress.has_compressed or compressed > 0,
            compressed_share=compressed / (simulated * self._driving or 1.0),
            cycles=progress.cycles + cycles,
            time=progress.time + factor * duration,
            simulated_cycles=progress.simulated_cycles + simulated,
            clock=self._cycler.clock,
            cycle_time=duration / simulated or progress.cycle_time,
            discharged=progress.discharged + factor * discharged,
            loop_energies=tuple(
                before + factor * sum(each.loop_energies[k] for each in done)
                for k, before in enumerate(progress.loop_energies)
            ),
            limited_cycles=progress.limited_cycles + round(factor * limited),
            surprises=Counter(progress.surprises)
            + Counter({k: round(factor * n) for k, n in surprises.items()}),
            onsets=onsets(progress.onsets, self.demands, results, self.battery._model.design.model_name),
            timings=timings,
            is_periodic=duration > 0 and self._is_periodic(results[-1]),
            ended_by="" if duration > 1e-3 * simulated * progress.cycle_time else "standstill",
        )
        row = self.row(progress) | {
            "cycle_time_s": duration / simulated,
            "cycle_discharge_Ah": discharged / simulated / 3600,
            "temperature_max_K": max(each.temperature_max for each in done),
            "anode_potential_min_V": min(
                self.instance["anode_potential_min"], *(each.anode_potential_min for each in done)
            ),
        }
        return replace(progress, rows=(*progress.rows, row))

    def row(self, progress: Progress) -> dict[str, float]:
        instance, of_cells = self.instance, self.battery.cell_soh
        return {
            "time_s": progress.time,
            "cycles": progress.cycles,
            "simulated_cycles": progress.simulated_cycles,
            "discharged_Ah": progress.discharged / 3600,
            "soh": instance["soh"],
            "cell_soh_min": float(of_cells.min()),
            "cell_soh_max": float(of_cells.max()),
            **{name: instance[name] for name in ("soc", "lithium_loss", "resistance_growth")},
            **{v.name + ("" if v.unit == "1" else f"_{v.unit}"): instance[v.name] for v in AGING_OUTPUTS},
        }

    def _prepare(self, progress: Progress, factor: float, lead: float) -> None:
        cycler, climate = self._cycler, self.study.duty.climate
        self.instance["aging_factor"] = self._values["aging_factor"] * factor
        # The cells drift apart that much faster, so the balancer must keep up.
        self.instance["balancing_resistance"] = self._values["balancing_resistance"] / factor
        if (length := progress.window) not in self._windows:
            self._windows[length] = {name: windows_of(route, length) for name, route in self._routes.items()}
        cycler.windows = self._windows[length]
        cycler.clock = progress.clock
        if climate:
            cycler.longest_stride = climate.longest_stride
            cycler.ambient = lambda clock: climate.temperature(clock, clock + lead)
        if climate and progress.lead is not None and self._follows_seasons():
            # The skipped days would have brought the cells to the new season. A large pack takes hours.
            new, old = (climate.temperature(0.0, progress.clock + each) for each in (lead, progress.lead))
            if abs(new - old) > _SAME_SEASON:
                design = self.battery._model.design
                cycler.add_heat((new - old) * design.cell_count * design.cell.thermal.heat_capacity)

    def _follows_seasons(self) -> bool:
        """Whether nothing but the climate sets the temperature about which a car's cells move."""
        instance = self.instance
        return (
            self.may_compress
            and instance["heat_transfer_coefficient"] > 0
            and not (instance["coolant_mass_flow"] or self._is_kept_from_climate)
        )

    def _simulate(
        self, cycles: int, timings: tuple[Timing, ...]
    ) -> tuple[list[list[StepResult]], tuple[Timing, ...]]:
        results, timings = [], timings or (Timing(),) * len(self.demands)
        for _ in range(cycles):
            results.append(list(map(self._cycler.run, self.demands, (each.stops for each in timings))))
            timings = tuple(map(Timing.after, timings, results[-1]))
        return results, timings

    def _surprises(self, results: list[list[StepResult]]) -> list[str]:
        return [
            text
            for cycle in results
            for number, (demand, result) in enumerate(zip(self.demands, cycle, strict=True), start=1)
            for text in surprise(number, demand, result)
        ]

    def _is_periodic(self, cycle: list[StepResult]) -> bool:
        """Skipped cycles move no charge, so the state of charge must not be on its way somewhere."""
        if not self._may_skip:
            return False
        if any(map(_anchors, self.demands, cycle)):
            return True
        share = self.study.share_of(1, sum(each.duration for each in cycle))
        return (
            abs(math.fsum(each.charge for each in cycle))
            < _LARGEST_DRIFT * share * 3600 * self.demands[0].one_c
        )


def middle(progress: Progress, cycles: int, simulated: int) -> float:
    """The date from which `simulated` cycles lie in the middle of the next `cycles`."""
    return progress.time + (cycles - simulated) / 2 * progress.cycle_time


def has_leaks(design: PackDesign) -> bool:
    return any(values.leak_resistance for _, values in design.faults)


def _anchors(demand: Demand, result: StepResult) -> bool:
    """Whether the step leaves the pack in a state that does not depend on where it began."""
    if demand.step.verb in ("rest", "drive") or result.duration == 0:
        return False
    return result.ended_by not in ("time", "timeout") or demand.step.verb == "hold"
