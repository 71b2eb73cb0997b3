"""The models by which a cell can be simulated."""

from cellfmu.errors import InputError, suggestion

MODELS = {
    "dfn": "Doyle-Fuller-Newman model",
    "spme": "single-particle model with electrolyte",
    "spm": "single-particle model",
    "spm_parabolic": "single-particle model with a parabolic profile",
    "rom": "Zhao's reduced-order model",
    "dra": "scheduled state-space model from the discrete-time realisation algorithm",
}


def check_model(name: object) -> None:
    if not isinstance(name, str) or name not in MODELS:
        text = " ".join(str(name).split())[:80]
        raise InputError(f"unknown model '{text}'; {suggestion(text.lower(), MODELS)}")
