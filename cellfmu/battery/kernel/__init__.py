"""The compiled battery. `entry_points` compiles it; its modules import without numba."""

from typing import Any


def entry_points(is_narrow: bool) -> dict[str, Any]:
    from cellfmu.battery.kernel.cell_values import cell_value
    from cellfmu.battery.kernel.start import initialize
    from cellfmu.battery.kernel.stepping import step
    from cellfmu.battery.kernel.trial import work
    from numba_lanes.compiler import entry_point

    block, prefix = "CPointer(float64)", "cellfmu_narrow" if is_narrow else "cellfmu"
    found = {
        f"{prefix}_initialize": entry_point(f"void({block}, {block}, {block})", initialize),
        f"{prefix}_step": entry_point(f"void({block}, {block}, {block}, float64)", step),
    }
    if not is_narrow:
        found["cellfmu_cell_value"] = entry_point(f"float64({block}, {block}, int64, int64)", cell_value)
        found["cellfmu_work"] = entry_point(f"void({block}, int64)", work)
    return found
