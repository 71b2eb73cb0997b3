"""The members of an FMU that needs nothing installed."""

from cellfmu.battery.model import Model
from cellfmu.fmi.binaries import fmi_interface, link_binaries
from cellfmu.fmi.description import model_description
from cellfmu.fmi.interface import model_identifier
from cellfmu.fmi.model_source import model_guid
from cellfmu.fmi.platforms import binary_folders, library_suffix
from cellfmu.native.kernel import Progress


def native_members(model: Model, platforms: list[str], progress: Progress | None) -> dict[str, bytes]:
    name = model_identifier(model.design)
    members = {"modelDescription.xml": model_description(model.design, model_guid(model)).encode()}
    for platform, library in link_binaries(model, name, fmi_interface(), platforms, progress).items():
        for folder in binary_folders(platform, platforms):
            members[f"binaries/{folder}/{name}{library_suffix(platform)}"] = library
    return members
