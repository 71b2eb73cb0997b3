from pathlib import Path

import pytest
from pythonfmu import FmuBuilder


@pytest.fixture(scope="session")
def toy_fmu(tmp_path_factory):
    return FmuBuilder.build_FMU(
        Path(__file__).with_name("toy_battery.py"), dest=tmp_path_factory.mktemp("toy")
    )
