"""What a sounding measures: the names and units of each quantity, and its possible values."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nlpde.inputs import Array


class Quantity(NamedTuple):
    names: str
    """A pattern, in which each space may be left out."""
    units: Mapping[str, tuple[float, float]]
    """Each as (a, b), where a × value + b is in `base`."""
    base: str
    low: float
    high: float


_HEIGHT = "(height|hght|hgt|altitude|alt|z)"
_GEOPOTENTIAL = rf"(geopotential|geopot|geopo|gp)( {_HEIGHT})?|gph"
_DEW = "(dew (point|pt|p)?|dwpt?)"
_METRES = {"m": 1, "gpm": 1, "km": 1000, "ft": 0.3048, "kft": 304.8}
_PASCALS = {"pa": 1, "hpa": 100, "kpa": 1000, "psf": 47.880259, "psi": 6894.7573, "inhg": 3386.389}
_DEGREES = {"k": (1, 0), "c": (1, 273.15), "f": (5 / 9, 459.67 * 5 / 9), "r": (5 / 9, 0)}
_HOTTEST = 335  # K; the record at the ground is 330


def _scales(scales: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    return {unit: (scale, 0) for unit, scale in scales.items()}


QUANTITIES = {
    "height": Quantity(
        rf"(geo[a-z]+ |gps |msl )?{_HEIGHT}|{_GEOPOTENTIAL}", _scales(_METRES), "metres", -6e3, 2e5
    ),
    "temperature": Quantity(
        "(air |dry bulb )?(temperature|temp|tmp|t)( air)?", _DEGREES, "kelvin", 150, _HOTTEST
    ),
    "humidity": Quantity(
        "(relative |rel )?(humidity|humid|hum)|relh|(% )?rh(umi?)?",
        _scales({"%": 1, "fraction": 100}),
        "per cent",
        0,
        110,  # a hygrometer overshoots in a cloud
    ),
    "dewpoint": Quantity(
        rf"{_DEW}( (temperature|temp))?|t (d|dew)", _DEGREES, "kelvin", 100, _HOTTEST
    ),
    "depression": Quantity(
        rf"({_DEW} )?(depression|depr|dep)|dpdp?|t td",
        _scales({unit: scale for unit, (scale, _) in _DEGREES.items()}),
        "kelvin",
        -2,
        150,
    ),
    "pressure": Quantity(
        "(air |atmospheric |barometric |static )?(pressure|press?|p)(?! alt)",
        _scales(_PASCALS),
        "pascals",
        0.001,
        1.8e5,
    ),
}
_SPELLINGS = {
    **dict.fromkeys(["meter", "meters", "metre", "metres"], "m"),
    **dict.fromkeys(["mb", "mbar", "millibar", "millibars"], "hpa"),
    **dict.fromkeys(["percent", "pct", "%rh", "0100"], "%"),
    **{"feet": "ft", "kelvin": "k", "celsius": "c", "fahrenheit": "f", "rankine": "r"},
    "01": "fraction",
}
_ASIDE = r"(?: (?:a?msl|asl|above (?:mean )?sea level|in|deg(?:rees?)?|o))* "
# How archives mark a missing value: -9999, 999.9, -8888, the ends of 16 bits, netCDF's 9.97e36.
_FILLER = re.compile(r"-?((99+|888+)(\.(9+|8+))?|3276\.?[78]|.*e\+\d+)")


@dataclass(frozen=True)
class Column:
    place: int
    name: str
    unit: str | None
    """Empty if the name states none, and None if the name goes on with something else."""

    @property
    def geopotential(self) -> bool:
        return self.unit == "gpm" or bool(re.match("geopo|gp(?!s)", _words(self.name)))


@dataclass(frozen=True)
class Measured:
    """The rows of a file, in the base units, with NaN for what is missing."""

    values: dict[str, Array]
    lines: Array
    geopotential: bool
    one_launch: bool = False
    """Whether the format vouches for that, so that the order of the rows says nothing."""


def column(quantity: str, place: int, name: str) -> Column | None:
    """The column, if `name` calls it this quantity."""
    names, words = QUANTITIES[quantity].names.replace(" ", " ?"), _words(name)
    if re.fullmatch(exact := f"(?:{names}){_unit_pattern(quantity)}", words):
        return Column(place, name, _unit(exact, words))
    return Column(place, name, None) if re.match(f"(?:{names}) ", words) else None


def unit_of(quantity: str, text: str) -> str | None:
    """The unit that `text` spells: empty if it says nothing, and None if it is unknown."""
    return _unit(_unit_pattern(quantity), _words(text))


def converted(quantity: str, found: Column, raw: Array, lines: Array) -> Array:
    """In the base unit. A filler is a missing value if it is negative or impossible."""
    _, units, base, low, high = QUANTITIES[quantity]
    if not found.unit:
        if re.search(r"agl|above ground", _words(found.name)):
            raise ValueError(
                f"the {quantity} has its zero at the ground, in {found.name!r}; add the ground's "
                "own height to that column, and rename it"
            )
        problem = "no unit" if found.unit == "" else f"an unknown unit in {found.name!r}"
        raise ValueError(
            f"the {quantity} has {problem}. State one of {', '.join(units)}, in the header or "
            "among the units"
        )
    scale, shift = units[found.unit]
    values = scale * raw + shift
    impossible = (values < low) | (values > high)
    doubted = impossible | (raw < 0) | (np.floor(raw) == 99999) & (quantity == "height")
    for n in np.flatnonzero(doubted):
        if _FILLER.fullmatch(f"{raw[n]:.7g}"):
            values[n] = np.nan
        elif impossible[n]:
            raise ValueError(
                f"line {lines[n]:.0f}: the {quantity} {raw[n]:g} would be {values[n]:g} {base}, "
                f"but must be from {low:g} to {high:g}. Check the column {found.name!r} and its "
                "unit; leave a missing value blank"
            )
    return values


def _words(text: str) -> str:
    return " ".join(re.findall(r"[a-z0-9]+|%", unicodedata.normalize("NFKC", text).lower()))


def _unit_pattern(quantity: str) -> str:
    units = QUANTITIES[quantity].units
    spelt = [*units, *(other for other, unit in _SPELLINGS.items() if unit in units)]
    pattern = "|".join(" ".join(unit) for unit in spelt)  # so that "in Hg" and "0-1" match
    return f"{_ASIDE}(?P<unit>{pattern})?{_ASIDE}".replace(" ", " ?")


def _unit(pattern: str, words: str) -> str | None:
    if not (match := re.fullmatch(pattern, words)):
        return None
    unit = (match["unit"] or "").replace(" ", "")
    return _SPELLINGS.get(unit, unit)
