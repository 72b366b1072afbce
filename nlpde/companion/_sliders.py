"""A figure with a slider, as a Vega-Lite chart that holds all its frames.

JupyterLab draws this format by itself, and its slider is the browser's own, so it needs no kernel
and works by keyboard and by touch.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlpde.inputs import Array

MIME = "application/vnd.vegalite.v5+json"

Frame = Mapping[str, tuple[Array, Array]]

_LEVELS = 1000  # the fewest distinct heights across an axis: finer than the eye, far above noise
_SYMBOLS = {  # for the legend, as SVG paths
    "solid": "M-1,0H1",
    "dashed": "M-1,0h.45m.33,0h.45m.33,0H1",
    "dots": "M-.2,0a.2,.2,0,1,0,.4,0a.2,.2,0,1,0,-.4,0h.4",
}


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool

    @classmethod
    def around(cls, label: str, values: Array, log: bool, margin: float = 0) -> "Axis":
        """An axis that holds the values, with ends that round-off does not move."""
        values = cls(label, 0, 0, log).flattened(values)
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
        width = high - low if high - low > 1e-9 * max(abs(low), abs(high)) else abs(high) or 1.0
        ends = _rounded(np.array([low - margin * width, high + margin * width]), width)
        low, high = (10**ends if log else ends).tolist()
        return cls(label, low, high, log)

    def flattened(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log10(values) if self.log else values

    def text(self, values: Array) -> str:
        low, high = self.flattened(np.array([self.low, self.high]))
        return " ".join(f"{v:.12g}" for v in _rounded(self.flattened(values), high - low or 1.0))

    def encoding(self, field: str) -> dict[str, Any]:
        domain = [float(f"{end:.12g}") for end in (self.low, self.high)]
        scale = {"domain": domain, "type": "log" if self.log else "linear", "nice": False}
        axis = {"title": self.label, "tickCount": 6, "labelSeparation": 6, "format": ".6~g"}
        return {"field": field, "type": "quantitative", "scale": scale, "axis": axis}

    def decoding(self, field: str) -> dict[str, str]:
        number = f"toNumber(datum.{field})"
        return {"calculate": f"pow(10, {number})" if self.log else number, "as": field}


def chart(
    name: str,
    values: Array,
    frames: Sequence[Frame],
    shown: int,
    axes: tuple[Axis, Axis],
    styles: Mapping[str, tuple[str, str]],
    alt: str,
) -> dict[str, Any]:
    """`styles` gives each curve its colour and its kind: "solid", "dashed" or "dots"."""
    (x, y), first, step = axes, float(f"{values[0]:.6g}"), float(f"{values[1] - values[0]:.6g}")
    rows = [
        {"frame": n, "curve": label, "kind": styles[label][1], "x": x.text(a), "y": y.text(b)}
        for n, frame in enumerate(frames)
        for label, (a, b) in frame.items()
    ]
    bind = {"input": "range", "name": f"{name} ", "min": first, "step": step}
    bind["max"] = float(f"{first + step * (len(values) - 0.99):.12g}")  # room for round-off
    colours = {"domain": list(styles), "range": [colour for colour, _ in styles.values()]}
    marks: dict[str, dict[str, object]] = {
        "solid": {"type": "line"},
        "dashed": {"type": "line", "strokeDash": [5, 4], "strokeWidth": 1.4},
        "dots": {"type": "circle", "opacity": 1, "size": 26},
    }
    return {
        "description": alt,
        "width": 520,
        "height": 250,
        "background": "white",
        "config": {
            "axis": {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"},
            "legend": {"labelFontSize": 12},
        },
        "params": [{"name": "at", "value": float(f"{first + shown * step:.12g}"), "bind": bind}],
        "data": {"values": rows},
        "transform": [
            {"filter": f"datum.frame == round((at - ({first})) / {step})"},
            # Vega writes into the stored row, which must be intact when the slider comes back.
            *({"calculate": f"split(datum.{field}, ' ')", "as": f"{field}s"} for field in "xy"),
            {"calculate": "sequence(length(datum.xs))", "as": "points"},
            {"flatten": ["xs", "ys", "points"], "as": ["x", "y", "point"]},
            x.decoding("x"),
            y.decoding("y"),
        ],
        "encoding": {
            "x": x.encoding("x"),
            "y": y.encoding("y"),
            "order": {"field": "point", "type": "quantitative"},
            "color": {
                "field": "curve",
                "type": "nominal",
                "scale": colours,
                "legend": _legend(styles) if len(styles) > 1 else None,
            },
        },
        "layer": [
            {"transform": [{"filter": f"datum.kind == '{kind}'"}], "mark": mark | {"clip": True}}
            for kind, mark in marks.items()
            if kind in (style[1] for style in styles.values())
        ],
    }


def _legend(styles: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    symbols = json.dumps([_SYMBOLS[kind] for _, kind in styles.values()])
    return {
        "title": None,
        "orient": "top",
        "columns": 2,
        "labelLimit": 260,
        "symbolType": {"expr": f"{symbols}[indexof(domain('color'), datum.value)]"},
        "symbolSize": 400,
        "symbolStrokeWidth": 2,
        "clipHeight": 14,
    }


def _rounded(values: Array, width: float) -> Array:
    """Round to a power of ten. The offsets keep 0.0625 and the like away from a tie."""
    unit = 10.0 ** math.floor(math.log10(width / _LEVELS) + 1e-6)
    return np.asarray(np.floor(values / unit + 0.500123) * unit + 0.0)
