"""Any `Cell` in PyBaMM's Doyle-Fuller-Newman model: the independent solver of the tests and benchmarks."""

import itertools
import math
import operator
import os
from dataclasses import dataclass

import numpy as np

from cellfmu.cell.description.curves import Constant, Held, Table, Weighted
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.discretisation.equilibrium import at_rest, mean_limits

os.environ.setdefault("PYBAMM_DISABLE_TELEMETRY", "true")

import pybamm

FINE_MESH = (24, 8, 24, 40)  # volumes in the negative, separator and positive; shells in a particle
CURRENT = "Current function [A]"
_RADII = [f"r_{side}{phase}" for side in "np" for phase in ("", "_prim", "_sec")]
_TEMPERATURE = "Volume-averaged cell temperature [K]"
_SEI_THICKNESS = "X-averaged negative SEI thickness [m]"
_LITHIUM_LOSS = "Loss of lithium inventory [%]"


_OPERATORS = {np.power: operator.pow, np.negative: operator.neg, np.positive: lambda x: x, np.abs: abs}


def _apply(function, *operands):
    symbols = (pybamm.Scalar(value) if isinstance(value, float) else value for value in operands)
    return _OPERATORS.get(function, function)(*symbols)


def symbolic(curve, x):
    """`curve` of a PyBaMM symbol."""
    match curve:
        case Constant():
            return pybamm.Scalar(curve.value)
        case Held():
            return symbolic(curve.curve, pybamm.minimum(pybamm.maximum(x, curve.low), curve.high))
        case Weighted():
            return curve.weights[0] * symbolic(curve.first, x) + curve.weights[1] * symbolic(curve.second, x)
        case Expression():
            return pybamm.Scalar(0) + curve.evaluate(x, _apply)
        case Table():
            # A far point at each end carries the table's own rule beyond it.
            reach = 100 * (curve.x[-1] - curve.x[0])
            points = np.array([curve.x[0] - reach, *curve.x, curve.x[-1] + reach])
            return pybamm.Interpolant(points, curve(points), x, interpolator="linear")
    raise TypeError(f"cannot hand {curve!r} to PyBaMM")


def _arrhenius(cell, energy, temperature):
    return pybamm.exp(energy / GAS_CONSTANT * (1 / cell.reference_temperature - 1 / temperature))


def _factor(curve, x):
    return 1.0 if curve is None else symbolic(curve, x)


def _transport(cell, curve, energy, factor=None):
    return lambda x, temperature: (
        symbolic(curve, x) * _arrhenius(cell, energy, temperature) * _factor(factor, temperature)
    )


def _layer(cell, name, layer, volume):
    porosity = min(layer.porosity, 1 - 1e-9)  # no exponent gives a transport efficiency at porosity 1
    return {
        f"{name} thickness [m]": layer.thickness,
        f"{name} porosity": porosity,
        f"{name} Bruggeman coefficient (electrolyte)": math.log(layer.transport_efficiency, porosity),
        f"{name} density [kg.m-3]": 1.0,
        f"{name} specific heat capacity [J.kg-1.K-1]": cell.thermal.heat_capacity / volume,
    }


def _hysteresis(side, material):
    def branch(sign):
        return lambda x: symbolic(material.ocp, x) + sign * symbolic(material.hysteresis.half_gap, x)

    return {
        f"{side} electrode lithiation OCP [V]": branch(-1),
        f"{side} electrode delithiation OCP [V]": branch(1),
        f"{side} particle lithiation hysteresis decay rate": material.hysteresis.decay_constant,
        f"{side} particle delithiation hysteresis decay rate": material.hysteresis.decay_constant,
        f"Initial hysteresis state in {side.lower()} electrode": material.hysteresis.initial_state,
    }


def _material(cell, side, material, stoichiometry):
    def exchange_current(c_e, c_surface, c_max, temperature):
        rate = material.rate_constant * _arrhenius(cell, material.rate_activation_energy, temperature)
        rate *= _factor(material.rate_factor, c_surface / c_max)
        scale = FARADAY / (c_max * cell.electrolyte.initial_concentration**0.5)
        return scale * rate * c_e**0.5 * c_surface**0.5 * (c_max - c_surface) ** 0.5

    name, c_max = f"{side} electrode", material.maximum_concentration
    return {
        f"{name} active material volume fraction": material.active_fraction,
        f"{name} OCP [V]": lambda x: symbolic(material.ocp, x),
        f"{name} OCP entropic change [V.K-1]": lambda x: symbolic(material.entropic_coefficient, x),
        f"{name} exchange-current density [A.m-2]": exchange_current,
        f"{side} particle radius [m]": material.particle_radius,
        f"{side} particle diffusivity [m2.s-1]": _transport(
            cell, material.diffusivity, material.diffusivity_activation_energy
        ),
        f"Maximum concentration in {name.lower()} [mol.m-3]": c_max,
        f"Initial concentration in {name.lower()} [mol.m-3]": stoichiometry * c_max,
        **(_hysteresis(side, material) if material.hysteresis else {}),
    }


def _electrode(cell, side, electrode, filled):
    """`filled` runs from 0 to 1 between the stoichiometry limits."""
    _, stoichiometries = at_rest(electrode, np.interp([filled], [0, 1], mean_limits(electrode)))
    phases = ("Primary: ", "Secondary: ") if electrode.blend else ("",)
    return {
        **{
            phase + key: value
            for phase, material, [x] in zip(phases, electrode.materials, stoichiometries, strict=True)
            for key, value in _material(cell, side, material, float(x)).items()
        },
        f"{side} electrode conductivity [S.m-1]": electrode.conductivity,
        f"{side} electrode Bruggeman coefficient (electrode)": 0,
        f"{side} current collector thickness [m]": 0.0,
        f"{side} current collector conductivity [S.m-1]": 1e8,
        f"{side} current collector density [kg.m-3]": 1.0,
        f"{side} current collector specific heat capacity [J.kg-1.K-1]": 1.0,
    }


def _sei(sei):
    """For "ec reaction limited (asymmetric)", which is the same law but has one activation energy."""
    if sei.rate_activation_energy != sei.diffusivity_activation_energy:
        raise ValueError("PyBaMM's SEI has one activation energy; make the two equal")
    return {
        "SEI kinetic rate constant [m.s-1]": sei.rate_constant,
        "SEI growth activation energy [J.mol-1]": sei.rate_activation_energy,
        "SEI growth transfer coefficient": sei.transfer_coefficient,
        "SEI open-circuit potential [V]": sei.potential,
        "EC initial concentration in electrolyte [mol.m-3]": sei.solvent_concentration,
        "EC diffusivity [m2.s-1]": sei.solvent_diffusivity,
        "Initial SEI thickness [m]": sei.initial_thickness,
        "SEI partial molar volume [m3.mol-1]": sei.molar_volume,
        "SEI resistivity [Ohm.m]": 1 / sei.conductivity,
        "Ratio of lithium moles to SEI moles": 2.0,
    }


def parameter_values(cell, *, soc, ambient=298.15, h=None):
    """SOC is linear between the stoichiometry limits. The current is left as an input."""
    negative, positive, electrolyte = cell.negative, cell.positive, cell.electrolyte
    volume = cell.electrode_area * (negative.thickness + cell.separator.thickness + positive.thickness)
    return pybamm.ParameterValues(
        {
            **_layer(cell, "Negative electrode", negative, volume),
            **_layer(cell, "Separator", cell.separator, volume),
            **_layer(cell, "Positive electrode", positive, volume),
            **_electrode(cell, "Negative", negative, soc),
            **_electrode(cell, "Positive", positive, 1 - soc),
            **(_sei(cell.sei) if cell.sei else {}),
            "Initial concentration in electrolyte [mol.m-3]": electrolyte.initial_concentration,
            "Cation transference number": electrolyte.transference_number,
            "Thermodynamic factor": 1.0,
            "Electrolyte conductivity [S.m-1]": _transport(
                cell,
                electrolyte.conductivity,
                electrolyte.conductivity_activation_energy,
                electrolyte.conductivity_factor,
            ),
            "Electrolyte diffusivity [m2.s-1]": _transport(
                cell,
                electrolyte.diffusivity,
                electrolyte.diffusivity_activation_energy,
                electrolyte.diffusivity_factor,
            ),
            "Electrode width [m]": cell.electrode_area,
            "Electrode height [m]": 1.0,
            "Number of electrodes connected in parallel to make a cell": 1,
            "Number of cells connected in series to make a battery": 1,
            "Nominal cell capacity [A.h]": cell.nominal_capacity_ah,
            "Lower voltage cut-off [V]": cell.minimum_voltage,
            "Upper voltage cut-off [V]": cell.maximum_voltage + 0.01,  # a full cell may rest at its limit
            "Open-circuit voltage at 0% SOC [V]": cell.minimum_voltage,
            "Open-circuit voltage at 100% SOC [V]": cell.maximum_voltage,
            "Reference temperature [K]": cell.reference_temperature,
            "Ambient temperature [K]": ambient,
            "Initial temperature [K]": ambient,
            "Cell volume [m3]": volume,
            "Cell cooling surface area [m2]": cell.thermal.surface_area,
            "Total heat transfer coefficient [W.m-2.K-1]": h or 0.0,
            CURRENT: "[input]",
        }
    )


def model(cell, *, thermal):
    options = {"thermal": "lumped", "cell geometry": "arbitrary"} if thermal else {}
    options["heat of mixing"] = "false"
    if cell.sei:
        options |= {"SEI": "ec reaction limited (asymmetric)", "SEI film resistance": "distributed"}
    sides = [electrode.materials for electrode in (cell.negative, cell.positive)]
    if cell.negative.blend or cell.positive.blend:
        options["particle phases"] = tuple(str(len(materials)) for materials in sides)
    if any(material.hysteresis for materials in sides for material in materials):
        kinds = [tuple("one-state hysteresis" if m.hysteresis else "single" for m in each) for each in sides]
        options["open-circuit potential"] = tuple(kind if kind[1:] else kind[0] for kind in kinds)
    return pybamm.lithium_ion.DFN(options)


@dataclass(frozen=True)
class Trace:
    """The state at the end of each step, up to a voltage cut-off."""

    voltage: np.ndarray
    temperature: np.ndarray
    sei_thickness: np.ndarray
    lithium_loss: np.ndarray


def discretisation(dfn, mesh=FINE_MESH):
    """Arguments of `pybamm.Simulation`: finite volumes in x, and shells that close up towards the surface."""
    graded = pybamm.MeshGenerator(pybamm.Exponential1DSubMesh, {"side": "right", "stretch": 3.0})
    particles = [domain for domain in dfn.default_submesh_types if domain.endswith("particle")]
    return {
        "var_pts": dict(zip(("x_n", "x_s", "x_p"), mesh, strict=False)) | dict.fromkeys(_RADII, mesh[-1]),
        "submesh_types": dfn.default_submesh_types | dict.fromkeys(particles, graded),
        "spatial_methods": dfn.default_spatial_methods | {each: pybamm.FiniteVolume() for each in particles},
    }


def solve(cell, currents, *, soc, ambient=298.15, h=None, step=1.0, mesh=FINE_MESH):
    """Hold each of `currents` for `step` seconds. Without `h` the cell is isothermal; it never radiates."""
    dfn = model(cell, thermal=h is not None)
    film = _SEI_THICKNESS.replace("SEI", "primary SEI") if cell.negative.blend else _SEI_THICKNESS
    names = ["Voltage [V]", _TEMPERATURE, film, _LITHIUM_LOSS]
    simulation = pybamm.Simulation(
        dfn,
        parameter_values=parameter_values(cell, soc=soc, ambient=ambient, h=h),
        **discretisation(dfn, mesh),
        solver=pybamm.IDAKLUSolver(rtol=1e-6, atol=1e-8, output_variables=names),
    )
    blocks = []
    for current, run in itertools.groupby(currents):
        times = step * np.arange(len(list(run)) + 1)
        solution = simulation.step(times[-1], t_interp=times, inputs={CURRENT: current}, save=False)
        cut_off = solution.termination != "final time"
        blocks.append(np.array([solution[name].entries[1 : -1 if cut_off else None] for name in names]))
        if cut_off:
            break
    voltage, temperature, sei_thickness, per_cent_lost = np.hstack(blocks)
    return Trace(voltage, temperature, sei_thickness, per_cent_lost / 100)
