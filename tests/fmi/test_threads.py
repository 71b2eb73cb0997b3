import time

import pytest
from fmu_host import UnpackedFmu, design_of, useful_threads

from cellfmu import Battery

psutil = pytest.importorskip("psutil")

# Steps of every kind: gathered, plain, long, against a limit, and at a power
STEPS = [
    (0.04, {"current": 20.0}),
    (1.0, {"current": -10.0}),
    (200.0, {"current": 25.0, "coolant_mass_flow": 0.1}),
    (1.0, {"current": 900.0}),
    (1.0, {"control_mode": 1, "power_demand": 27000.0}),
]


@pytest.fixture(scope="module")
def large_fmu(tmp_path_factory):
    return UnpackedFmu(design_of(301, 5, "none"), tmp_path_factory.mktemp("large"))


def test_any_number_of_threads_gives_the_same_bits_and_leaves_none_behind(large_fmu):
    assert useful_threads(large_fmu.design) >= 3
    before, results = psutil.Process().num_threads(), []
    for threads in (1, 2, 3, 64):
        pack = large_fmu.start(threads=threads)
        results.append([pack.step(duration, **inputs).results() for duration, inputs in STEPS])
        pack.freeInstance()
    assert all(each == results[0] for each in results)
    assert psutil.Process().num_threads() <= before


def test_a_state_with_more_threads_can_be_restored_in_an_instance_with_one(large_fmu):
    threaded = large_fmu.start(threads=4).step(1.0, current=20.0)
    plain = large_fmu.start().restore(threaded.saved())
    plain.time = threaded.time
    assert plain.step(1.0).results() == threaded.step(1.0).results()


def test_other_threads_do_part_of_the_work():
    alone, shared = (Battery("chen2020", 200, 10, threads=threads) for threads in (1, 2))
    for _ in range(20):
        alone.step(1.0, current=30)
    process, own = time.process_time(), time.thread_time()
    for _ in range(20):
        shared.step(1.0, current=30)
    assert time.process_time() - process > time.thread_time() - own
    assert (shared.cell_voltage == alone.cell_voltage).all()


def test_a_pack_that_threads_would_slow_down_starts_none():
    assert useful_threads(design_of(96, 4)) <= 1
