import pytest
from fmu_host import UnpackedFmu, design_of

from cellfmu.fmi.platforms import PLATFORMS


@pytest.fixture(scope="session")
def fmu(tmp_path_factory):
    """A 2s3p pack for this machine."""
    return UnpackedFmu(design_of(), tmp_path_factory.mktemp("fmu"))


@pytest.fixture(scope="session")
def portable_fmu(tmp_path_factory):
    """A 3s4p pack, so that it fills one block of lanes and part of another, for every platform."""
    return UnpackedFmu(design_of(3, 4), tmp_path_factory.mktemp("portable"), list(PLATFORMS))
