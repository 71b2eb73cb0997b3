from dataclasses import replace

_SIZES = ("mass", "road_load_a", "road_load_b", "road_load_c")
_POWERS = ("auxiliary_power", "maximum_power", "maximum_regeneration_power")


def scaled(car, share):
    """A model car that loads each cell of a small pack as the real one loads a large pack."""
    return replace(car, **{name: getattr(car, name) * share for name in _SIZES + _POWERS})
