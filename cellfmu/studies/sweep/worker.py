"""What a worker does with one case."""

import numbers
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cellfmu.errors import InputError
from cellfmu.native.library import host_library
from cellfmu.studies.sweep.fingerprint import installed_code
from vehicle_models import VehicleError

# A partial of a module's function, with no path among its arguments. It gives a summary with its `warnings`.
Job = Callable[[], Mapping[str, Any]]


@dataclass(frozen=True)
class Result:
    figures: dict[str, float | None] = field(default_factory=dict)
    warnings: str = ""
    error: str = ""  # if the case failed


def run_case(code: str, pickled_job: bytes) -> Result:
    """Raises only if the worker is unfit for any case. The job stays bytes until that is known."""
    if code != installed_code():
        raise InputError("it has another version of cellfmu; install the same one on every machine")
    host_library()
    job: Job = pickle.loads(pickled_job)
    try:
        summary = job()
        return Result(_figures(summary), " ".join(summary["warnings"]))
    except (InputError, VehicleError) as error:
        return Result(error=str(error))
    except Exception as error:
        return Result(error=" ".join(f"{type(error).__name__}: {error}".split()))


def _figures(summary: Mapping[str, Any]) -> dict[str, float | None]:
    return {
        name: None if value is None else float(value)
        for name, value in summary.items()
        if value is None or isinstance(value, numbers.Real)
    }
