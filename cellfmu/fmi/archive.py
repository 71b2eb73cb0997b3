"""Zip archives that are the same, byte for byte, whenever and wherever they are written."""

import zipfile
from collections.abc import Mapping
from pathlib import Path


def write_archive(path: Path, members: Mapping[str, bytes | str]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            member.create_system = 3  # Unix, so that the permissions count
            member.external_attr = (0o100755 if name.startswith("binaries/") else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
