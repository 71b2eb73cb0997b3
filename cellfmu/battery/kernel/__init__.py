"""The compiled battery. Asking for `ENTRY_POINTS` compiles it; its modules import without numba."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name != "ENTRY_POINTS":
        raise AttributeError(name)
    from cellfmu.battery.kernel.cell_values import cell_value
    from cellfmu.battery.kernel.start import initialize
    from cellfmu.battery.kernel.stepping import step
    from cellfmu.battery.kernel.trial import work
    from numba_lanes.compiler import entry_point

    block = "CPointer(float64)"
    return {
        "cellfmu_initialize": entry_point(f"void({block}, {block}, {block})", initialize),
        "cellfmu_step": entry_point(f"void({block}, {block}, {block}, float64)", step),
        "cellfmu_cell_value": entry_point(f"float64({block}, {block}, int64, int64)", cell_value),
        "cellfmu_work": entry_point(f"void({block}, int64)", work),
    }
