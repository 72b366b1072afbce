"""What an audit finds, as text and as HTML."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from nlpde.analysis._audit import drawing
from nlpde.analysis._audit.theory import ring
from nlpde.grid import Grid
from nlpde.inputs import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VERDICTS = {
    True: ("passes", "#007a5a"),
    False: ("FAILS", "#c23b00"),
    None: ("untested", "#6b7280"),
}
_CAVEAT = "A pass is evidence, and no proof: only these data were tried."


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """The verdict on one property. If it fails, `datum` on `grid` shows it at the time `t`."""

    holds: bool | None
    text: str
    datum: Array | None = None
    t: float = math.nan
    order: float = math.nan
    curves: Mapping[str, Array] = field(default_factory=dict)

    @property
    def grid(self) -> Grid | None:
        return None if self.datum is None else ring(self.datum.shape[-1])

    def __repr__(self) -> str:
        return " ".join([f"{_VERDICTS[self.holds][0]}:", self.text, *self._listing()])

    def _listing(self) -> list[str]:
        if self.datum is None:
            return []
        if self.datum.shape[-1] > 16:
            return [f"Datum: {self.datum.shape[-1]} cells, in .datum"]
        rows = (", ".join(f"{value:.6g}" for value in row) for row in np.atleast_2d(self.datum))
        return ["Datum: " + " and ".join(f"[{row}]" for row in rows)]


@dataclass(frozen=True, eq=False, repr=False)
class Report(Mapping[str, Finding]):
    """The findings of an audit, by the name of the property."""

    _scheme: str
    states: tuple[float, float]
    _findings: Mapping[str, Finding]

    def __getitem__(self, name: str) -> Finding:
        if name not in self._findings:
            raise KeyError(f"the name must be one of {', '.join(map(repr, self))}; got {name!r}")
        return self._findings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._findings)

    def __len__(self) -> int:
        return len(self._findings)

    def plot(self) -> list["Axes"]:
        """Draw each counterexample in a panel of its own. Without any, draw nothing."""
        return drawing.panels({name: f.curves for name, f in self.items() if f.curves})

    @property
    def _title(self) -> str:
        low, high = self.states
        return f"Audit of {self._scheme}, for states in [{low:g}, {high:g}] on a ring of length 1"

    def __repr__(self) -> str:
        lines = [self._title]
        for name, finding in self.items():
            first, *rest = (
                line for text in (finding.text, *finding._listing()) for line in _wrapped(text)
            )
            lines.append(f"  {name:<13}{_VERDICTS[finding.holds][0]:<10}{first}")
            lines += [" " * 25 + line for line in rest]
        return "\n".join([*lines, _CAVEAT])

    def _repr_html_(self) -> str:
        """Colours are inherited or self-contained, so it reads on a light or a dark page."""
        rows = []
        for name, finding in self.items():
            verdict, colour = _VERDICTS[finding.holds]
            text = "<br>".join(map(escape, [finding.text, *finding._listing()]))
            rows.append(
                '<div style="display:flex;flex-wrap:wrap;gap:0.2em 0.8em;align-items:baseline;'
                'padding:0.35em 0;border-top:1px solid rgba(128,128,128,0.3)">'
                f'<b style="width:7.5em">{name}</b><span style="width:5em;text-align:center;'
                f'border-radius:0.3em;color:#fff;background:{colour}">{verdict.lower()}</span>'
                f'<div style="flex:1 1 16em">{text}{drawing.svg(finding.curves)}</div></div>'
            )
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(self._title)}</p>'
            + "\n".join(rows)
            + f"<p><i>{_CAVEAT}</i></p></div>"
        )


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 55)
