"""A spectrum as a table and a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.ticker import EngFormatter

from cellfmu.cell.description.curves import Array
from cellfmu.files import atomic_paths
from cellfmu.studies.impedance.spectrum import Complex
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.files import write_page, write_table

FILES = ("results.csv", "nyquist.svg", "report.html")

_HERTZ = EngFormatter("Hz")


@dataclass(frozen=True)
class Spectrum:
    subject: str
    frequency: Array  # Hz, rising
    impedance: Complex  # Ω
    fresh: Complex | None = None  # of the same cell when new, if it has aged

    @property
    def unit(self) -> tuple[str, float]:
        """The unit to show, and how many make an ohm."""
        return ("mΩ", 1e3) if self.impedance.real.min() < 1 else ("Ω", 1.0)

    def landmarks(self) -> list[int]:
        """The points on whole decades, or else the two ends, from the highest frequency down."""
        exponents = np.log10(self.frequency)
        decades = np.flatnonzero(abs(exponents - exponents.round()) < 1e-6).tolist()
        return sorted({0, len(exponents) - 1, *decades}, reverse=True)

    def figures(self) -> list[tuple[str, str]]:
        name, factor = self.unit
        points = ((self.frequency[i], factor * self.impedance[i]) for i in self.landmarks())
        return [
            (_HERTZ(f), f"{z.real:.4g} {'-' if z.imag < 0 else '+'} {abs(z.imag):.3g}j {name}")
            for f, z in points
        ]

    def curves(self) -> list[tuple[Complex, dict[str, str]]]:
        """Each with its look, in the unit to show."""
        factor = self.unit[1]
        own = [(factor * self.impedance, {"label": "aged"})]
        return (
            own if self.fresh is None else [(factor * self.fresh, {"label": "fresh", "color": "0.7"}), *own]
        )


def write_spectrum(spectrum: Spectrum, folder: Path, notes: Sequence[str]) -> list[Path]:
    z, nyquist = spectrum.impedance, _nyquist(spectrum)
    table = pd.DataFrame(
        {
            "frequency_Hz": spectrum.frequency,
            "real_Ohm": z.real,
            "imaginary_Ohm": z.imag,
            "magnitude_Ohm": abs(z),
            "phase_deg": np.angle(z, deg=True),
        }
    )
    pictures = [
        page.picture("Nyquist plot", nyquist, "Both axes have the same scale."),
        page.picture("Magnitude", _bode(spectrum, is_phase=False)),
        page.picture("Phase", _bode(spectrum, is_phase=True)),
    ]
    parts = [
        page.figures(spectrum.figures()),
        page.section("Spectrum", pictures),
        page.section("Notes", [page.bullets(notes)]),
    ]
    files = [folder / name for name in FILES]
    with atomic_paths(files) as (csv, svg, html):
        write_table(table, csv)
        svg.write_bytes(nyquist)
        write_page(page.render("Impedance", spectrum.subject, parts), html)
    return files


def _nyquist(spectrum: Spectrum) -> bytes:
    name, factor = spectrum.unit
    with plots.styled_axes(4.4) as axes:
        for z, look in spectrum.curves():
            axes.plot(z.real, -z.imag, marker=".", markersize=4, **look)  # type: ignore[arg-type]
        z = factor * spectrum.impedance
        room, labelled = 0.08 * max(np.ptp(z.real), 2 * np.ptp(z.imag)), np.inf
        for i in spectrum.landmarks():
            if abs(z[i] - labelled) > room:
                place, labelled = (z[i].real, -z[i].imag), z[i]
                axes.plot(*place, marker="o", markersize=5, color="0.25")
                text = _HERTZ(spectrum.frequency[i])
                is_past_a_top = i + 1 < len(z) and z[i].imag > z[i + 1].imag
                axes.annotate(
                    text,
                    place,
                    xytext=(-5, -10 if is_past_a_top else 5),
                    textcoords="offset points",
                    ha="right",
                )
        axes.set(xlabel=f"Re Z ({name})", ylabel=f"−Im Z ({name})")
        axes.margins(0.08)
        axes.set_aspect("equal", adjustable="datalim")
        if spectrum.fresh is not None:
            axes.legend(loc="upper left")
        axes.grid()
        return plots.svg(axes)


def _bode(spectrum: Spectrum, *, is_phase: bool) -> bytes:
    with plots.styled_axes(2.1) as axes:
        for z, look in spectrum.curves():
            axes.semilogx(spectrum.frequency, np.angle(z, deg=True) if is_phase else abs(z), **look)
        axes.xaxis.set_major_formatter(EngFormatter("Hz"))
        axes.tick_params(which="minor", labelbottom=False)
        axes.set(xlabel="Frequency", ylabel="degrees" if is_phase else spectrum.unit[0])
        axes.grid()
        return plots.svg(axes)
