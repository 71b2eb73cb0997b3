import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import dlsim

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.discretisation.reduction.state_space import state_space
from cellfmu.cli import main

HALF, ROOM = 10, 4  # on the axes of SOC and temperature
PULSES = np.repeat([0.2, 0.0, -0.3, 0.1, 0.0], [60, 30, 40, 100, 200])  # C


def simulate(model, currents, soc=HALF, temperature=ROOM):
    """The outputs at the end of each step, as the battery gives them."""
    a, b, c, d, rest = (model[key][:, :, soc, temperature] for key in ("A", "B", "C", "D", "y0"))
    _, _, states = dlsim((a, b, c, d, 1), np.append(currents, 0))
    return (rest + c @ states[1:].T + d * currents).T


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "cell.mat"
    assert not main(["export", "state-space", "--cell", "liu2014", "--step", "2", "-o", str(path)])
    return path


def against_the_dfn(cell, model, currents, soc, temperature):
    battery = Battery(
        cell,
        initial_soc=np.ravel(model["soc"])[soc],
        ambient_temperature=np.ravel(model["temperature"])[temperature],
        isothermal=True,
        aging_factor=0,
    )
    rows = []
    for current in currents:
        battery.step(np.ravel(model["Ts"])[0], current=current)
        inside = battery.inside()
        surfaces = [
            inside.surface_stoichiometry[inside.layer == name].mean() for name in ("negative", "positive")
        ]
        rows.append([battery.voltage, battery.soc, *surfaces, inside.electrolyte_concentration[0]])
    linear = simulate(model, currents, soc, temperature)[:, [0, 1, 3, 4, 5]]
    return abs(linear - rows).max(axis=0) / np.ptp(rows, axis=0)


@pytest.mark.parametrize(("soc", "temperature"), [(HALF, ROOM), (16, 2)])
def test_the_file_follows_the_dfn_for_small_currents(written, soc, temperature):
    errors = against_the_dfn("liu2014", loadmat(written), 0.01 * PULSES[::2], soc, temperature)
    # The transfer functions leave out how the salt moves the reaction, which shows most in the salt itself.
    assert (errors < (0.005, 1e-9, 0.015, 0.015, 0.08)).all()


def test_so_does_that_of_a_blend(shared_data):
    cell = load_cell(shared_data / "bpx" / "nmc_pouch_cell_BPX_blended_electrode.json")
    assert against_the_dfn(cell, state_space(cell), 2 * PULSES, 14, ROOM).max() < 0.05


def test_the_anode_potential_is_the_lowest_one_on_charge():
    battery = Battery("liu2014", initial_soc=0.5, isothermal=True, aging_factor=0)
    rest = battery.anode_potential_min
    battery.step(10, current=-0.004)
    linear = simulate(state_space(load_cell("liu2014")), np.full(10, -0.004))[-1, 2]
    assert linear - rest == pytest.approx(battery.anode_potential_min - rest, rel=0.05)


def test_every_model_is_stable_but_for_its_integrator(written):
    values = np.diagonal(loadmat(written)["A"])
    assert ((values[..., :-1] > 0) & (values[..., :-1] < 1)).all()
    assert (values[..., -1] == 1).all()


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_reads_the_file(written):
    script = "m = load('cell.mat'); printf('%s %.9f', m.output_names{1}, m.C(1,:,11,5) * m.B(:,:,11,5))"
    command = ["octave", "--no-gui", "--norc", "--eval", script]
    name, value = subprocess.run(command, cwd=written.parent, capture_output=True, text=True).stdout.split()
    model = loadmat(written)
    expected = model["C"][0, :, HALF, ROOM] @ model["B"][:, 0, HALF, ROOM]
    assert (name, float(value)) == ("voltage", pytest.approx(expected, abs=1e-9))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "cell.csv"], "end the name with .mat"),
        (["--step", "0", "-o", "cell.mat"], "0.001 to 3600 s"),
        (["--step", "nan", "-o", "cell.mat"], "0.001 to 3600 s"),
        (["pack.fmu", "-o", "cell.mat"], "give the pack's TOML file"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["export", "state-space", *arguments])
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
