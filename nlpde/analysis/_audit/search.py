"""The search for a small datum on which one step breaks a property."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np

from nlpde.analysis._audit.report import Finding
from nlpde.analysis._audit.subject import Breakdown, Subject
from nlpde.analysis._audit.theory import local_flux
from nlpde.inputs import Array

_ROUND_OFF = 1e-10  # of the size of the states
_FEWEST_CELLS, _SHRINKS = 4, 50
_SHARES = 1.0, 0.5  # of the limit, at the whole of which Lax-Wendroff shifts a linear wave exactly


def _variation(data: Array) -> float:
    return float(np.abs(data[0] - np.roll(data[0], 1)).sum())


_SIZES: dict[str, tuple[str, Callable[[Array], float]]] = {
    "mass": ("the mass", lambda data: float(data[0].mean())),
    "variation": ("the total variation", _variation),
    "contraction": ("the L¹ distance", lambda data: float(np.abs(data[0] - data[1]).mean())),
}
PROPERTIES = {
    "mass": "No step changed the mass",
    "bounds": "No step left the range of its datum",
    "variation": "No step raised the total variation",
    "contraction": "No step drew two solutions apart in L¹",
}


def search(subject: Subject, names: list[str], random: np.random.Generator) -> dict[str, Finding]:
    """A finding for each of these properties."""
    if not names:
        return {}
    pairs = [np.array([u, _partner(u, random)]) for u in _data(subject, random)]
    pairs = pairs[:: 5 if subject.costly else 1]
    taken: dict[tuple[float, int, bytes], Array | None] = {}

    def excess(name: str, share: float, data: Array) -> float:
        if (key := (share, len(data), data.tobytes())) not in taken:
            try:
                taken[key] = subject.step(data, share)[0]
            except Breakdown:
                taken[key] = None
        after = taken[key]
        return math.inf if after is None else float(f"{_excess(name, data, after):.6g}")

    def finding(name: str) -> Finding:
        data = pairs if name == "contraction" else [pair[:1] for pair in pairs]
        for share in _SHARES:
            sizes = np.array([excess(name, share, datum) for datum in data])
            if (worst := sizes.max()) > noise:
                # The data begin with the simplest, and a failure should stay plain to see.
                enough = max(worst / 4, noise)
                first = data[int(np.argmax(sizes >= enough))]
                small = _shrunk(first, partial(excess, name, share), enough, subject)
                return _failure(subject, name, share, small)
        kind = "pairs" if name == "contraction" else "data"
        return Finding(True, f"{PROPERTIES[name]}, of {len(data)} {kind}.")

    noise = _ROUND_OFF * max(map(abs, subject.states))
    return {name: finding(name) for name in names}


def _excess(name: str, before: Array, after: Array) -> float:
    if name == "bounds":
        return float(max(after.max() - before.max(), before.min() - after.min()))
    change = _SIZES[name][1](after) - _SIZES[name][1](before)
    return abs(change) if name == "mass" else change


def _data(subject: Subject, random: np.random.Generator) -> Iterator[Array]:
    low, high = subject.states
    for a, b in permutations(np.linspace(low, high, 3), 2):
        yield np.repeat([a, b], 4)
        yield np.where(np.arange(8) == 3, b, a)
    # On a small dent a step is linear, and a weight that is barely negative has nothing to hide it.
    fine = np.linspace(low, high, 201)
    fastest = fine[np.abs(np.diff(local_flux(subject.equation, high)(fine))).argmax()]
    for level in high, low, fastest, *np.linspace(low, high, 9)[1:-1]:
        inwards = subject.width * (1 if level < (low + high) / 2 else -1)
        for cells, depth in (8, 0.02), (64, 0.001):
            yield level + depth * inwards * (np.arange(cells) == 3)
    for cells in 6, 9, 12, 16, 32, 128:
        ends, x = np.sort(random.uniform(low, high, 2)), np.arange(cells) / cells
        yield random.uniform(low, high, cells)
        yield random.choice(np.linspace(low, high, 5), cells)
        yield np.sort(random.uniform(low, high, cells))[:: random.choice([-1, 1])]
        yield np.interp(np.sin(2 * np.pi * (x + random.random())), [-1, 1], ends)


def _partner(u: Array, random: np.random.Generator) -> Array:
    """The datum with one cell beside a change moved, within its range."""
    v = u.copy()
    changes = np.flatnonzero((u != np.roll(u, 1)) | (u != np.roll(u, -1)))
    cell = random.choice(changes) if len(changes) else 0
    farther = u.min() if u[cell] > (u.min() + u.max()) / 2 else u.max()
    v[cell] += random.choice([0.05, 0.5]) * (farther - u[cell])
    return v


def _simpler(data: Array) -> Iterator[Array]:
    """Each has fewer cells, fewer digits or fewer different values."""
    cells = size = data.shape[1]
    while size := size // 2:
        if cells - size >= _FEWEST_CELLS:
            for start in range(0, cells - size + 1, size):
                yield np.delete(data, slice(start, start + size), axis=1)
        if size == cells // 2:
            for digits in range(5):
                if not np.array_equal(rounded := data.round(digits) + 0.0, data):
                    yield rounded
    for cell in range(cells):
        levelled = data.copy()
        levelled[:, cell] = data[:, cell - 1]
        if len(np.unique(levelled)) < len(np.unique(data)):
            yield levelled


def _shrunk(
    data: Array, excess: Callable[[Array], float], enough: float, subject: Subject
) -> Array:
    candidates, states = _simpler(data), subject.states
    for _ in range(_SHRINKS // 5 if subject.costly else _SHRINKS):
        if (new := next(candidates, None)) is None:
            break
        nested = states[0] <= new[0].min() == new.min() and new.max() == new[0].max() <= states[1]
        if nested and excess(new) >= enough:
            data, candidates = new, _simpler(new)
    return data


def _failure(subject: Subject, name: str, share: float, data: Array) -> Finding:
    datum = data if name == "contraction" else data[0]
    labels = ["first datum", "second datum"] if name == "contraction" else ["datum"]
    curves = dict(zip(labels, data, strict=True))
    try:
        after, dt = subject.step(data, share)
    except Breakdown as breakdown:
        return Finding(False, f"In one step {breakdown}.", datum, curves=curves)
    if name == "bounds":
        what = f"leaves the range [{data.min():.4g}, {data.max():.4g}]"
    else:
        verb = "changes" if name == "mass" else "raises"
        what = f"{verb} {_SIZES[name][0]}, which was {round(_SIZES[name][1](data), 12) + 0:.4g},"
    text = f"One step of {dt:.4g} {what} by {_excess(name, data, after):.3g}."
    later = ["first, after", "second, after"] if name == "contraction" else ["after the step"]
    return Finding(False, text, datum, dt, curves=curves | dict(zip(later, after, strict=True)))
