"""The models by which a cell can be simulated."""

from cellfmu.errors import InputError, suggestion

MODELS = {
    "dfn": "Doyle-Fuller-Newman model",
    "spm": "single-particle model",
}


def check_model(name: object) -> None:
    if not isinstance(name, str) or name not in MODELS:
        text = " ".join(str(name).split())[:80]
        raise InputError(f"unknown model '{text}'; {suggestion(text.lower(), MODELS)}")
