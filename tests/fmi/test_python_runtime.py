import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu
from fmu_host import UnpackedFmu, design_of, pulses

from cellfmu.errors import InputError
from cellfmu.fmi.build import build_fmu

EXAMPLE = Path(__file__).parents[2] / "examples" / "fmpy_python_slave.py"
HEADER = "from pythonfmu import Real\nfrom cellfmu.fmi.slave import PackSlave\n"


@pytest.fixture(scope="module")
def python_fmu(tmp_path_factory):
    return UnpackedFmu(design_of(), tmp_path_factory.mktemp("python"), runtime="python")


def test_it_validates_with_the_native_fmus_variables(python_fmu, fmu):
    def declared(each):
        fields = ("valueReference", "type", "causality", "unit", "start", "min", "max")
        return {name: [getattr(v, field) for field in fields] for name, v in each.variables.items()}

    assert validate_fmu(str(python_fmu.path)) == []
    assert declared(python_fmu) == declared(fmu)
    assert python_fmu.description.coSimulation.needsExecutionTool


def test_every_instance_matches_the_native_fmu(python_fmu, fmu):
    for seed in range(5):
        instance = python_fmu.start(seed=seed, protection=False, initial_soc=0.6)
        assert pulses(instance) == pulses(fmu.start(seed=seed, protection=False, initial_soc=0.6))
        instance.reset()
        assert pulses(instance.start()) == pulses(fmu.start())
        instance.terminate()
        instance.freeInstance()


def test_refusals_and_warnings_reach_the_debug_log(python_fmu):
    instance = python_fmu.instantiate(logging=True).start(initial_soc=0.0).step(5, current=100)
    assert "lower voltage limit" in instance.log[0].text
    with pytest.raises(fmpy.fmi1.FMICallException):
        instance.set(ambient_temperature=25)
    assert "ambient_temperature = 25 is not allowed" in instance.log[-1].text


def test_a_subclass_adds_variables_that_roll_back_with_the_pack(tmp_path):
    fmu = UnpackedFmu(design_of(), tmp_path, runtime="python", script=EXAMPLE)
    assert validate_fmu(str(fmu.path)) == []
    instance = fmu.start(fuse_current=20.0).step(1, count=10, current=15)
    saved = instance.saved()
    instance.step(1, current=25).step(1, current=15)
    assert instance["fuse_blown"] and instance["actual_current"] == pytest.approx(0, abs=1e-9)
    instance.restore(saved).step(1)
    assert not instance["fuse_blown"] and instance["actual_current"] == pytest.approx(15)


def test_a_script_saved_on_windows_gives_the_same_fmu(tmp_path):
    script = tmp_path / "my slave.py"
    script.write_text(EXAMPLE.read_text(encoding="utf-8"), encoding="utf-8-sig", newline="\r\n")
    one, other = (
        build_fmu(design_of(), tmp_path / f"{n}.fmu", runtime="python", script=each)
        for n, each in enumerate((EXAMPLE, script))
    )
    assert one.read_bytes() == other.read_bytes()
    assert "documentation/licenses/pythonfmu.txt" in zipfile.ZipFile(one).namelist()


def subclass(line):
    return f"class A(PackSlave):\n def __init__(self, **k):\n  super().__init__(**k)\n  {line}\n"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (None, "cannot read"),
        ("", "found 0 subclasses"),
        ("class A(PackSlave:", "SyntaxError.*line 3"),
        (subclass("self['curent']"), "line 6: unknown variable 'curent'; did you mean 'current'"),
        (subclass("self.register_variable(Real('soc'))"), "'soc' exists already"),
    ],
)
def test_a_faulty_script_is_one_line(tmp_path, body, message):
    script = tmp_path / "slave.py"
    if body is not None:
        script.write_text(HEADER + body)
    with pytest.raises(InputError, match=message):
        build_fmu(design_of(), tmp_path / "pack.fmu", runtime="python", script=script)


def test_a_platform_without_a_loader_is_refused(tmp_path):
    with pytest.raises(InputError, match="PythonFMU has no binary for linux-arm64"):
        build_fmu(design_of(), tmp_path / "pack.fmu", runtime="python", platforms=["linux-arm64"])
