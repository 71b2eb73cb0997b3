import numpy as np
import pytest

from cellfmu import Battery
from cellfmu.cli import main
from cellfmu.studies.impedance.spectrum import impedance


def spectrum_of(folder, *arguments):
    assert main(["impedance", *map(str, arguments), "-o", str(folder)]) == 0
    table = np.genfromtxt(folder / "results.csv", delimiter=",", names=True)
    return table["frequency_Hz"], table["real_Ohm"] + 1j * table["imaginary_Ohm"]


def test_the_files_hold_the_spectrum_of_the_state_asked_for(tmp_path, capsys):
    frequency, z = spectrum_of(
        tmp_path, "--cell", "chen2020", "--soc", 0.3, "--soh", 0.9, "--temperature-c", -5
    )
    battery = Battery("chen2020", initial_soc=0.3, initial_soh=0.9, initial_temperature=268.15)
    np.testing.assert_allclose(frequency, np.logspace(-3, 4, 71))
    np.testing.assert_allclose(z, impedance(battery, frequency), rtol=1e-8)
    assert "0.1 F/m² is assumed" in capsys.readouterr().err
    assert "0.1 F/m² is assumed" in (tmp_path / "report.html").read_text("utf-8")
    assert "fresh" in (tmp_path / "nyquist.svg").read_text("utf-8")


def test_a_pack_file_gives_the_cell_and_its_state(tmp_path, capsys):
    text = (
        'cell = "chen2020"\nparallel = 4\ninitial_soc = 0.5\n[double_layer]\n[contact]\nresistance = 1.027e-3'
    )
    (tmp_path / "pack.toml").write_text(text)
    _, with_contact = spectrum_of(tmp_path, tmp_path / "pack.toml", "--frequencies", 100, 1)
    assert "assumed" not in capsys.readouterr().err
    _, plain = spectrum_of(tmp_path, "--cell", "chen2020", "--frequencies", 1, 100)
    np.testing.assert_allclose(with_contact - plain, 0.01, rtol=1e-6)


@pytest.mark.parametrize(("model", "linearised"), [("spm", "spm"), ("spm_parabolic", "spm"), ("rom", "dfn")])
def test_the_model_of_a_pack_file_or_of_the_flag(tmp_path, capsys, model, linearised):
    (tmp_path / "pack.toml").write_text(f'cell = "chen2020"\nmodel = "{model}"')
    frequency, z = spectrum_of(tmp_path, tmp_path / "pack.toml", "--per-decade", 1)
    out, err = capsys.readouterr()
    assert ("approximates" in err) == (model != linearised)
    assert ("spm model" in out) == (linearised == "spm")
    expected = impedance(Battery("chen2020", model=linearised, initial_soc=0.5), frequency)
    np.testing.assert_allclose(z, expected, rtol=1e-8)
    _, by_flag = spectrum_of(tmp_path, "--cell", "chen2020", "--model", linearised, "--per-decade", 1)
    np.testing.assert_allclose(by_flag, z)


def test_one_frequency_of_a_single_particle_file(tmp_path, shared_data):
    file = shared_data / "bpx" / "nmc_pouch_cell_BPX_SPM.json"
    frequency, z = spectrum_of(tmp_path, "--cell", file, "--frequencies", 1e6, 1e6)
    assert frequency == 1e6
    assert abs(z) < 1e-6  # with no electrolyte, the double layers short it


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--soc 50", "not a percentage"),
        ("--soh nan", "from 0.5 to 1"),
        ("--temperature-c 298", "Celsius"),
        ("--frequencies 0 10", "from 1e-06"),
        ("--model rom", "give dfn or spm"),
        ("--per-decade 0", "from 1 to 100"),
        ("pack.fmu", "give the pack's TOML file"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(tmp_path, capsys, arguments, message):
    assert main(["impedance", *arguments.split(), "-o", str(tmp_path / "out")]) != 0
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()
