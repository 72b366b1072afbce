"""Pictures of a counterexample: cell values on [0, 1], by label."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from nlpde.inputs import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves = Mapping[str, Array]

_COLOURS = "#2b8cce", "#e06c1a"  # both stand out from white and from black


def _styles(curves: Curves) -> list[tuple[str, bool]]:
    """A colour, and whether it is dashed. The first half are data, or what should be."""
    half = len(curves) // 2
    return [(_COLOURS[n % 2], n < half) for n in range(len(curves))]


def panels(failures: Mapping[str, Curves]) -> list["Axes"]:
    if not failures:
        return []
    import matplotlib.pyplot as plt

    columns = min(len(failures), 2)
    rows = -(-len(failures) // columns)
    figure = plt.figure(figsize=(3.2 + 2 * columns, 0.5 + 2.4 * rows), layout="constrained")
    for n, (name, curves) in enumerate(failures.items()):
        ax = figure.add_subplot(rows, columns, n + 1, title=name, xlabel="$x$", ylabel="$u$")
        for (label, u), (colour, dashed) in zip(curves.items(), _styles(curves), strict=True):
            x = np.linspace(0, 1, len(u) + 1).repeat(2)[1:-1]
            ax.plot(x, u.repeat(2), "--" if dashed else "-", color=colour, label=label)
        low, high = ax.get_ylim()
        ax.set_ylim(low, high + 0.35 * (high - low))  # room for the legend
        ax.legend(fontsize="small", loc="upper center", ncols=2, columnspacing=1)
    return figure.axes


def svg(curves: Curves) -> str:
    """A small picture that needs no library, in the page's own colour of text."""
    if not curves:
        return ""
    values = np.concatenate(list(curves.values()))
    low, high = values.min(), values.max()
    parts = [
        f'<text x="48" y="{y}" text-anchor="end">{round(value, 12) + 0:.4g}</text>'
        for y, value in ((14, high), (114, low))
    ]
    for n, (label, (colour, dashed)) in enumerate(zip(curves, _styles(curves), strict=True)):
        u = curves[label]
        xs = np.linspace(54, 310, len(u) + 1).repeat(2)[1:-1]
        ys = (110 - 100 * (u.repeat(2) - low) / (high - low or 1)).round(6)
        points = " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(xs, ys, strict=True))
        pen = f'fill="none" stroke="{colour}" stroke-width="2"' + ' stroke-dasharray="5 3"' * dashed
        parts += [
            f'<polyline points="{points}" {pen}/><path d="M322 {10 + 18 * n}h21" {pen}/>',
            f'<text x="349" y="{14 + 18 * n}">{escape(label)}</text>',
        ]
    return (
        f'<svg viewBox="0 0 490 120" role="img" aria-label="{escape("; ".join(curves))}" '
        'fill="currentColor" font-size="12" style="display:block;width:100%;max-width:490px;'
        f'margin-top:0.4em">{"".join(parts)}</svg>'
    )
