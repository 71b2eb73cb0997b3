import pytest
from fmu_host import UnpackedFmu, design_of, pulses
from hypothesis import given
from hypothesis import strategies as st

demands = st.lists(st.tuples(st.sampled_from([1e-3, 0.03, 1.0, 40.0]), st.floats(-40, 60)), max_size=6)


def follow(instance, steps):
    for duration, current in steps:
        instance.step(duration, current=current)
    return instance.results()


@given(before=demands, detour=demands, after=demands)
def test_rollback_is_bit_exact_even_amid_gathered_steps(fmu, before, detour, after):
    instance = fmu.start()
    at_save, state = follow(instance, before), instance.getFMUstate()
    follow(instance, detour)
    instance.setFMUstate(state)
    assert instance.results() == at_save
    assert follow(instance, after) == follow(fmu.start(), before + after)


def test_a_serialized_state_carries_a_run_to_a_new_instance(fmu):
    first = fmu.start(seed=5, initial_soc=0.6, stop_time=60).step(1, count=30, current=10)
    second = fmu.instantiate().restore(first.saved())
    second.time = first.time
    assert (second["seed"], second["current"]) == (5, 10)
    assert pulses(second) == pulses(first)
    assert second.saved() == first.saved() and second.log == []
    second.step(100, count=2)  # the stop time stays with the first experiment


def test_a_state_from_before_initialization_allows_new_parameters(fmu):
    instance = fmu.instantiate()
    saved = instance.saved()
    pulses(instance.start())
    instance.terminate()
    assert pulses(instance.restore(saved).start(initial_soc=0.3)) == pulses(fmu.start(initial_soc=0.3))


def test_truncated_states_are_refused(fmu):
    instance = fmu.start().step(1, current=5)
    saved = instance.saved()
    for size in (0, 1, 63, 64, len(saved) // 2, len(saved) - 1):
        assert "truncated" in instance.refusal(instance.restore, saved[:size])


@given(place=st.floats(0, 1, exclude_max=True), bit=st.integers(0, 7))
def test_one_flipped_bit_is_refused(fmu, place, bit):
    instance = fmu.start()
    saved = bytearray(instance.saved())
    saved[int(place**4 * len(saved))] ^= 1 << bit
    assert "state" in instance.refusal(instance.restore, bytes(saved))


def test_another_format_version_is_named(fmu):
    instance = fmu.start()
    saved = instance.saved()
    assert "format version 2" in instance.refusal(instance.restore, saved[:8] + b"\2" + saved[9:])


@pytest.mark.parametrize("design", [{"series": 3, "parallel": 2}, {"series": 1, "parallel": 1}, {"seed": 2}])
def test_another_packs_state_is_refused(fmu, tmp_path, design):
    instance, other = fmu.start(), UnpackedFmu(design_of(**design), tmp_path).start()
    assert "another pack" in instance.refusal(instance.restore, other.saved())
    assert "another pack" in instance.refusal(instance.setFMUstate, other.getFMUstate())
