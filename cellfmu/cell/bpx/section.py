"""One block of a BPX file, which refuses any key that it does not know."""

from collections.abc import Iterable, Mapping
from typing import Any

from cellfmu.cell.description.additions import required_fields
from cellfmu.cell.description.quantities import Quantity, read_value
from cellfmu.documents import located, shown
from cellfmu.errors import InputError, suggestion


class Section:
    def __init__(self, name: str, content: object, known: Iterable[str] | None) -> None:
        if not isinstance(content, dict):
            raise InputError(f"'{name}' is {shown(content)}; it must be an object, {{...}}")
        self.name = name
        self.content = {key: value for key, value in content.items() if value is not None}
        if known is not None:
            self.allow(known)

    def allow(self, known: Iterable[str]) -> None:
        names = set(known)
        for key in self.content:
            if key not in names:
                raise InputError(f"unknown key {key[:80]!r} in {self.name}; {suggestion(key[:80], names)}")

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def require(self, *keys: str) -> None:
        if missing := [f"'{key}'" for key in keys if key not in self]:
            raise InputError(f"{self.name} lacks {', '.join(missing)}; add {'them' if missing[1:] else 'it'}")

    def section(self, key: str, known: Iterable[str] | None) -> "Section":
        """The block under `key`, empty if there is none."""
        return Section(key, self.content.get(key, {}), known)

    def number(self, key: str, allowed: Quantity) -> float | None:
        with located(self.name):
            return allowed.checked(f"'{key}'", self.content[key]) if key in self else None

    def text(self, key: str) -> str:
        value = self.content.get(key, "")
        if not isinstance(value, str):
            raise InputError(f"{self.name}: '{key}' is {shown(value)}; give text in quotes")
        return " ".join("".join(c if c.isprintable() else " " for c in value).split())

    def fields(self, owner: type, keys: Mapping[str, str]) -> dict[str, Any]:
        """Arguments for the dataclass `owner`; `keys` gives the field that each key fills."""
        self.require(*(key for key, name in keys.items() if name in required_fields(owner)))
        with located(self.name):
            return {
                name: read_value(owner, name, f"'{key}'", self.content[key])
                for key, name in keys.items()
                if key in self
            }
