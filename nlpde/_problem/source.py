"""The source as a part: an ordinary differential equation at each node of the grid."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from nlpde.bases.transfer import Quadrature
from nlpde.equation import Source as Formula
from nlpde.inputs import Array, Function, attempt
from nlpde.sampling.scan import uneven

if TYPE_CHECKING:
    from nlpde.schemes.base import Method

_NUDGE = 1e-9  # of the largest state: the step of a difference quotient
_ON_THE_WAY = 2048  # states that are tried within a step, over all the nodes
_UNLIKE = 0.01  # of the source: what a band of states must change it by, to be noticed


class Source:
    """Where it is mild, it joins a scheme's rate. Where it is stiff, `stepping` is implicit.

    Its nodes are at first the `centres`. A `positive` problem has data ≥ 0, and no term that could
    change their sign. Unless it `reads_u` it is a mere forcing, which cannot be stiff or switch.
    """

    def __init__(self, formula: Formula, centres: Array, positive: bool, reads_u: bool) -> None:
        self.formula, self._x, self.positive, self.reads_u = formula, centres, positive, reads_u
        self._values: Function = np.ravel
        self._project: Function = np.asarray
        self.swing = 0.0  # what its changes in time can add to u
        self._held: tuple[ArrayLike, ArrayLike] = False, 0.0  # some nodes, and their fixed rate
        self._size = self.push = 0.0  # the largest state so far; the most that a step could add
        self._shares, self._slopes = cycle(uneven(12).tolist()), dict[float, float]()
        self.judged = False  # whether an estimate guards the steps
        self.doubt = 0.0  # how closely the latest step found its roots, if it had any
        self.decay: Array | float = 0.0  # the share of an error that the latest step forgot
        self.growth = 0.0  # the most e-foldings that it made in the latest step, where it acted

    def integrate_by(self, rule: Quadrature) -> None:
        self._x, self._values, self._project = rule.x, rule.values, rule.project

    def rate(self, u: Array, t: float) -> Array:
        return self._project(self._mild(self._values(u), t)).reshape(u.shape)

    def mean(self, u: Array, others: Array, dt: float, t: float) -> Array:
        """The mean rate over a step, by RK4, while the other terms move u at the rate `others`."""
        start, moved = self._values(u), self._values(others)
        first = self._mild(start, t)
        second = self._mild(start + dt / 2 * (moved + first), t + dt / 2)
        third = self._mild(start + dt / 2 * (moved + second), t + dt / 2)
        fourth = self._mild(start + dt * (moved + third), t + dt)
        return self._project((first + 2 * (second + third) + fourth) / 6).reshape(u.shape)

    def balanced(self, u: Array, spreading: Array, t: float) -> Array:
        """The rate, as far as the `spreading` terms cancel half of it, with or without its mean.

        A scheme that splits those off lends it to them, and so keeps a steady state at any step.
        """
        rate = self.rate(u, t)
        shares = (-np.vdot(s, spreading) / (np.vdot(s, s) or 1) for s in (rate, rate - rate.mean()))
        return np.asarray(rate * min(2 * max(0, *shares), 1))  # type: ignore[operator, unused-ignore]

    def regrows(self, u: Array, t: float, end: float) -> bool:
        """Whether a source that changes in time may yet magnify an error in these states.

        Each call tries one of twelve later times, and remembers what the others showed.
        """
        if not (self.swing and self.reads_u):
            return False
        later = t + (end - t) * (share := next(self._shares))
        self._slopes[share] = np.fmin.reduce(self._slope(self._values(u), later))
        return any(slope * (end - t) < -1 for slope in self._slopes.values())

    def skips_a_band(self, before: Array, after: Array, dt: float, t: float) -> bool:
        """Whether the source took a node across states in which it is unlike that at either end.

        No stage of a step need have fallen there, and so no estimate would show it.
        """
        if not self.reads_u:
            return False
        start = self._values(before)
        own = dt * (first := self._at(start, t))
        way = np.clip(self._values(after) - start, np.minimum(own, 0), np.maximum(own, 0))
        shares = 1 - uneven(len(way) * (_ON_THE_WAY // len(way) + 2)).reshape(-1, len(way))
        shares[0] = 1
        met = self._probe((start + shares * way).ravel(), t).reshape(shares.shape)
        excess = np.abs(met - met.clip(np.minimum(first, met[0]), np.maximum(first, met[0])))
        return bool((dt * excess > _UNLIKE * np.abs(own) + self._nudge).any())

    def stepping(self, method: "Method") -> Callable[..., Array]:
        """A scheme's step, made stable up to the limit of the other parts for any source.

        A node is stiff if its decay does not fit in what they leave of the step. Its rate is then
        foreseen by an implicit step, held fixed while the scheme steps, and corrected by another.
        That keeps a balance with the other terms. The rule is the trapezoidal one, and
        leans towards backward Euler as far as it must to keep the maximum principle.

        A diffusion keeps its present rate only for a `brief` share of a long step. To hold the
        source's answer to it for longer can be unstable, and is done only if steps are `judged`.
        """

        def nodes(state: Array) -> Array:
            return self._values(method.output(state))

        def guarded(state: Array, dt: float, t: float = 0.0, known: Array | None = None) -> Array:
            u, limits = nodes(state), method.limits()
            spare, brief = max(1 - dt / limits.stable, 0.05), 1 / max(dt * limits.coupling, 1)
            self._size = max(self._size, np.abs(u).max())
            self.push = dt * float(np.abs(rate := self._at(u, t)).max())
            if not self.reads_u:
                return method.step(state, dt, t)
            with self._holding(True, 0.0):
                carried = dt * nodes(method.rate(state, t))  # by the other terms
            decay = self._decay(u, rate, carried, spare, dt, t) if known is None else known
            self.decay = np.atleast_2d(self._project(np.minimum(decay, 1)))[0]
            self.growth = -np.fmin.reduce(decay, where=dt * np.abs(rate) > self._nudge, initial=0)
            self.doubt = self._nudge / 100 * (stiff := decay > spare).any()
            if self.doubt:
                early = dt * stiff * spare / np.fmax(decay, 2 * spare)
                early *= (decay < 2) & (self._probe(u + early * rate, t) * rate > 0)
                implicit, late = partial(self._implicit, u, decay, t + dt), dt * stiff - early
                foreseen = implicit(brief * late, u + brief * (carried + early * rate))
                most = np.abs(carried) + 2 * dt * np.abs(rate) / (1 + decay.clip(0))
                foreseen = np.nan_to_num(foreseen / (brief if self.judged else 1)).clip(-most, most)
                with self._holding(stiff, (early * rate + foreseen) / dt):
                    new = method.step(state, dt, t)
                change = self._project(implicit(late, nodes(new) - foreseen) - foreseen)
                new = new + method.lift(change).reshape(state.shape)
            else:
                new = method.step(state, dt, t)
            if brief < 1 and known is None:  # a diffusion may have brought any state from afar
                later = np.fmin(dt * self._slope(nodes(new), t + dt), 1e9)
                if (later > 2)[~stiff].any():
                    return guarded(state, dt, t, np.fmax(decay, later))
            return new

        return guarded

    def _decay(
        self, u: Array, rate: Array, carried: Array, spare: float, dt: float, t: float
    ) -> Array:
        """The steepest fall of dt s with u: here, and towards where it or the others take u."""
        nudge, slope = self._nudge, self._slope(u, t + dt)
        hastened = (1 - dt * np.fmin(slope, 0) / 2) ** 2  # as RK4's stages are by a growth
        reach, aside = (np.copysign(nudge, d) + d for d in (hastened * rate * dt / spare, carried))
        ahead = np.fmin((rate - self._probe(u + reach, t)) / reach, 1e9 / dt)  # or s has ended
        beside = (rate - self._probe(u + aside, t)) / aside
        return np.asarray(dt * np.fmax(np.fmax(slope, ahead), beside))

    def _slope(self, u: Array, t: float) -> Array:
        """-∂s/∂u."""
        nudge = np.fmax(self._nudge, _NUDGE * np.abs(u))
        return np.asarray((self._probe(u - nudge, t) - self._probe(u + nudge, t)) / (2 * nudge))

    @property
    def _nudge(self) -> float:
        return _NUDGE * (self._size or 1.0)

    @contextmanager
    def _holding(self, nodes: ArrayLike, rate: ArrayLike) -> Iterator[None]:
        self._held = nodes, rate
        try:
            yield
        finally:
            self._held = False, 0.0

    def _mild(self, u: Array, t: float) -> Array:
        nodes, held = self._held
        if nodes is False:
            return self._at(u, t)
        return np.where(nodes, held, 0 * u if np.all(nodes) else self._at(u, t))

    def _probe(self, u: Array, t: float) -> Array:
        """The source at states that u may never reach, with NaN where a table of it has ended."""
        if (values := attempt(self._at, u, t)) is not None:
            return np.asarray(values)
        nodes = zip(cycle(self._x[:, None]), u[:, None])
        return np.hstack([attempt(self.formula, x, t, v, otherwise=np.nan) for x, v in nodes])

    def _at(self, u: Array, t: float) -> Array:
        """While s ≥ 0 at u = 0, a positive problem's u < 0 is a scheme's ripple. The formula may
        have a pole there, or no value, so it is continued as an odd function."""
        x = self._x if len(u) == len(self._x) else np.resize(self._x, len(u))  # several to a node
        if self.positive and u.min() < 0:
            at_zero = self.formula(x, t, np.zeros(len(u)))
            self.positive = bool(at_zero.min() >= 0)
            if self.positive:
                values = self.formula(x, t, np.abs(u))
                return np.where(u < 0, 2 * at_zero - values, values)
        return self.formula(x, t, u)

    def _implicit(self, before: Array, decay: Array, t: float, dt: Array, u: Array) -> Array:
        """The nearest change d with d = dt s(u + d), or with a jump of s across that value.

        A jump is slow to find, so first try whether it holds u where it was `before`.
        """
        push = np.where(dt > 0, dt * self._at(u, t), 0)
        sign, close = np.sign(push), self.doubt

        def excess(distance: Array) -> Array:
            """Negative short of the root. Where s has no value, the root has been passed."""
            return np.fmin(distance - sign * dt * self._probe(u + sign * distance, t), 1e300)

        near, below = np.zeros(len(u)), -np.abs(push)
        far = np.abs(push) / (1 + decay.clip(0)) + close
        for _ in range(60):
            if not (short := (above := excess(far)) < 0).any():
                break
            near, below, far = np.where(short, (far, above, 4 * far), (near, below, far))
        for n in range(200):  # secants are fast, and halving is sure
            if not (far - near > 2.001 * close + 1e-15 * far).any():
                break
            share = below / (below - above) if n % 3 < 2 else 0.5
            guess = near + share * (far - near)
            guess = sign * (before - u) + 2 * close * (1 - n) if n < 3 else guess
            margin = np.minimum(close, (far - near) / 2)
            guess = np.clip(guess, near + margin, far - margin)
            found = excess(guess)
            brackets = (guess, found, far, above), (near, below, guess, found)
            near, below, far, above = np.where(found < 0, *brackets)
        return np.asarray(sign * np.where(short, np.inf, near))
