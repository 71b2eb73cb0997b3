"""The studies, as a worker calls them."""

from collections.abc import Callable
from typing import Any

from cellfmu.studies.outcome import Outcome


def summary_of(study: Callable[..., Outcome], *arguments: Any) -> dict[str, Any]:
    outcome = study(*arguments)
    return {**outcome.summary, "warnings": outcome.warnings()}
