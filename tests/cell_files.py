"""A small BPX file of a made-up cell, for tests to change and save."""

import json

SHARED_FILES = (
    "chen2020",
    "lfp_18650_cell_BPX",
    "nmc_pouch_cell_BPX",
    "nmc_pouch_cell_BPX_SPM",
    "nmc_pouch_cell_BPX_blended_electrode",
    "nmc_pouch_cell_BPX_user-defined_hysteresis",
    "prada2013",
    "spm_example_valid",
)


def bpx_document(schema=1):
    def electrode(thickness, c_max, window, ocp):
        return {
            "Thickness [m]": thickness,
            "Porosity": 0.3,
            "Transport efficiency": 0.16,
            "Conductivity [S.m-1]": 10,
            "Particle radius [m]": 5e-6,
            "Surface area per unit volume [m-1]": 360000,
            "Maximum concentration [mol.m-3]": c_max,
            "Minimum stoichiometry": window[0],
            "Maximum stoichiometry": window[1],
            "OCP [V]": ocp,
            "Diffusivity [m2.s-1]": {"x": [0.2, 0.8], "y": [4e-14, 1e-14]},
            "Diffusivity activation energy [J.mol-1]": 30000,
            "Reaction rate constant [mol.m-2.s-1]": 2e-5,
            "Reaction rate constant activation energy [J.mol-1]": 40000,
            "Entropic change coefficient [V.K-1]": "-1e-4 * x",
        }

    cell = {
        "Electrode area [m2]": 0.02,
        "Number of electrode pairs connected in parallel to make a cell": 5,
        "Nominal cell capacity [A.h]": 3,
        "Lower voltage cut-off [V]": 2.8,
        "Upper voltage cut-off [V]": 4.2,
        "Reference temperature [K]": 298.15,
        "External surface area [m2]": 0.005,
        "Volume [m3]": 2e-5,
        "Density [kg.m-3]": 2500,
        "Specific heat capacity [J.K-1.kg-1]": 900,
    }
    electrolyte = {
        "Cation transference number": 0.3,
        "Conductivity [S.m-1]": "2.7 * x / 1000 * exp(-x / 1000)",
        "Conductivity activation energy [J.mol-1]": 15000,
        "Diffusivity [m2.s-1]": 3e-10,
    }
    document = {
        "Header": {"BPX": "1.1.0" if schema else "0.4.0", "Title": "Zelle für Tests", "Model": "DFN"},
        "Parameterisation": {
            "Cell": cell,
            "Electrolyte": electrolyte,
            "Negative electrode": electrode(80e-6, 30000, (0.02, 0.82), "0.15 - 0.08 * x + exp(-30 * x)"),
            "Positive electrode": electrode(
                64e-6, 50000, (0.3, 0.9), {"x": [0.25, 0.6, 0.95], "y": [4.3, 3.8, 3.5]}
            ),
            "Separator": {"Thickness [m]": 2e-5, "Porosity": 0.45, "Transport efficiency": 0.3},
        },
    }
    if schema:
        document["State"] = {
            "Initial conditions": {
                "Initial temperature [K]": 290,
                "Initial electrolyte concentration [mol.m-3]": 1200,
            },
            "Thermal environment": {"Heat transfer coefficient [W.m-2.K-1]": 10},
        }
    else:
        cell |= {"Initial temperature [K]": 290, "Ambient temperature [K]": 298.15}
        electrolyte["Initial concentration [mol.m-3]"] = 1200
    return document


def rich_document():
    """The same cell with a silicon-like material in the negative, and hysteresis in both electrodes."""
    document = bpx_document()
    blocks = document["Parameterisation"]
    negative, positive = blocks["Negative electrode"], blocks["Positive electrode"]
    graphite = {key: negative.pop(key) for key in list(negative)[4:]}
    silicon = graphite | {
        "Particle radius [m]": 1.5e-6,
        "Surface area per unit volume [m-1]": 30000,
        "Maximum concentration [mol.m-3]": 200000,
        "Diffusivity [m2.s-1]": 1e-14,
        "Maximum stoichiometry": 0.9,
        "OCP [V]": "0.5 - 0.46 * x + exp(-70 * x)",
        "OCP (lithiation) [V]": "0.4 - 0.38 * x + exp(-70 * x)",
        "OCP (delithiation) [V]": "0.6 - 0.54 * x + exp(-70 * x)",
        "OCP hysteresis decay constant": 30,
    }
    graphite["Surface area per unit volume [m-1]"] = 294000
    negative["Particle"] = {"Graphite": graphite, "Silicon": silicon}
    for branch, shift in (("lithiation", -0.015), ("delithiation", 0.015)):
        table = positive["OCP [V]"]
        positive[f"OCP ({branch}) [V]"] = {"x": table["x"], "y": [y + shift for y in table["y"]]}
    positive["OCP hysteresis decay constant"] = 100
    document["State"]["Initial conditions"] |= {
        "Initial hysteresis state: Negative electrode": {"Silicon": -0.5, "Graphite": 0},
        "Initial hysteresis state: Positive electrode": 1,
    }
    return document


def saved(document, folder, name="cell.json"):
    path = folder / name
    path.write_text(json.dumps(document, indent=1, ensure_ascii=False), encoding="utf-8")
    return path
