"""What the header of a near field says of its units."""

import re

from nlpde.inputs import warn

_LENGTHS = {
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], "m"),
    **dict.fromkeys(["ft", "feet"], "ft"),
    **dict.fromkeys(["in", "inch", "inches"], "in"),
}
_OTHER_X = "mm", "cm", "km", "s", "ms", "sec", "l"  # the last as in x/L
_OTHER_P = "pa", "hpa", "kpa", "mbar", "psf", "psi", "%", "cp"


def unit_of_x(label: str, stated: str | None) -> str:
    """The unit that the user `stated`, or else the header's, or else metres."""
    unit = _last_word(label)
    if unit in _LENGTHS and not stated:
        return _LENGTHS[unit]
    if unit in _OTHER_X and not stated:
        raise ValueError(
            f"x is labelled {label!r}, but must be a length in m, ft or in. Convert it, or "
            "state its true unit with --unit"
        )
    if unit in _OTHER_X or _LENGTHS.get(unit, stated) != stated:
        warn(f"x is labelled {label!r}, but was taken in {stated}, as --unit says")
    return stated or "m"


def require_ratio(label: str) -> None:
    ambient = re.search(r"/ *[pP]a$", label)  # dp/pa may divide by the ambient pressure
    if _last_word(label) in _OTHER_P and not ambient:
        raise ValueError(
            f"the pressure is labelled {label!r}, but must be dp/p: the overpressure over the "
            "ambient pressure. Convert and rename it, or choose another with --columns"
        )


def _last_word(label: str) -> str:
    """Where a name has its unit. A title, as in "cut at 100 ft", has none."""
    words = re.findall(r"[^\W_]+|%", label.lower())
    return words[-1] if words and not any(map(str.isdigit, words)) else ""
