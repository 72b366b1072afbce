"""Products with block Toeplitz and block circulant matrices."""

from collections.abc import Callable

import numpy as np

from nlpde.bases.transform import Transform
from nlpde.grid import Grid
from nlpde.inputs import Array
from nlpde.walls import Exterior, Periodic

Operator = Callable[..., Array]

_DENSE_UP_TO = 300  # unknowns; below this a matrix product beats two transforms
_ODD_FACTORS = [3**i * 5**j for i in range(8) for j in range(6)]  # of lengths with a fast FFT

# A periodic convolution sums some images of its kernel one by one, and estimates the rest.
_IMAGE_WEIGHTS = 2**16  # in all those images together, so that the set-up stays cheap
_MIN_IMAGES = 8  # the estimate needs a kernel that varies little over a period
_MAX_IMAGES = 256  # on a coarse grid, more would gain little


class BlockToeplitz:
    """The map (T U)[q, i] = Σ_j Σ_p B_j[q, p] U[p, i + j], in O(N log N) time and O(N) memory.

    `blocks[q, p, j]` is B_j for j = 0 ... N - 1. If `periodic`, i + j is taken modulo N.
    Otherwise U is zero off the grid and B_(-j) is the transpose of B_j, or of `behind[..., j]`.
    """

    def __init__(
        self, blocks: Array, periodic: bool, row_scale: Array, behind: Array | None = None
    ) -> None:
        size, _, cells = blocks.shape
        length = cells if periodic else _fast_length(2 * cells - 1)
        # A Toeplitz matrix is the corner of a circulant one of twice the size.
        row = np.zeros((size, size, length))
        row[..., :cells] = blocks
        if not periodic:
            if behind is None:
                behind = blocks
            row[..., :-cells:-1] = behind[..., 1:].swapaxes(0, 1)
        row *= row_scale[..., None]
        self._matrix = None
        if size * cells <= _DENSE_UP_TO:
            index = np.arange(cells)
            dense = row[:, :, index - index[:, None]]
            self._matrix = dense.swapaxes(1, 2).reshape(size * cells, size * cells)
            return
        self._padded = np.zeros_like(row[0])
        self._fft = Transform(length)
        self._symbol = self._fft.forward(row).conj()

    def __call__(self, coefficients: Array, t: float = 0.0) -> Array:
        if self._matrix is not None:
            dense: Array = np.dot(self._matrix, coefficients.ravel())  # faster than @
            return dense.reshape(coefficients.shape)
        cells = coefficients.shape[-1]
        self._padded[:, :cells] = coefficients
        spectrum = self._fft.forward(self._padded)
        mixed = self._symbol[:, 0] * spectrum[0]
        for p in range(1, len(spectrum)):  # twice as fast as einsum
            mixed += self._symbol[:, p] * spectrum[p]
        return self._fft.backward(mixed)[:, :cells].reshape(coefficients.shape)


def with_exterior(product: Operator, grid: Grid, left: Array, right: Array) -> Operator:
    """Add what the exterior states bring, given each cell's weights for the two half-lines."""
    if grid.boundary == Exterior(0, 0):
        return product
    weights = np.stack([left, right], axis=-1)

    def apply(coefficients: Array, t: float = 0.0) -> Array:
        means = np.atleast_2d(coefficients)[0]
        exterior: Array = weights @ np.array(grid.beyond(means[0], means[-1], t))
        return product(coefficients) + exterior.reshape(coefficients.shape)

    return apply


def reflection(grid: Grid) -> Grid | None:
    """The grid with its mirror image in a closed wall, which is the right one if both are."""
    if not any(wall.closed for wall in grid.walls):
        return None
    left, right = grid.walls
    far = left if right.closed else right
    boundary = Periodic() if far.closed else Exterior(far, far)
    return Grid(0, 2 * grid.length, 2 * grid.cells, boundary)


def mirrored(build: Callable[[Grid], Operator], grid: Grid, degree: int) -> Operator:
    """An operator that acts on the even reflection in any closed wall."""
    doubled = reflection(grid)
    if doubled is None:
        return build(grid)
    operator = build(doubled)

    def apply(coefficients: Array, t: float = 0.0) -> Array:
        own = np.atleast_2d(coefficients)
        image = parity(degree) * own[:, ::-1]
        if grid.walls[1].closed:
            result = operator(np.hstack([own, image]), t)[:, : grid.cells]
        else:
            result = operator(np.hstack([image, own]), t)[:, grid.cells :]
        return result.reshape(coefficients.shape)

    return apply


def parity(degree: int) -> Array:
    """The column (-1)^p, by which a reflection multiplies the Legendre coefficients."""
    return np.asarray((-1.0) ** np.arange(degree + 1)[:, None])


def images(grid: Grid) -> int:
    """How many lengths of the grid the weights of a `convolution` should cover."""
    if grid.walls:
        return 1
    return min(max(_IMAGE_WEIGHTS // grid.cells, _MIN_IMAGES), _MAX_IMAGES)


def convolution(grid: Grid, ahead: Array, behind: Array, far: tuple[float, float]) -> Operator:
    """The map to Σ ahead_j u_(i+j) + Σ behind_j u_(i-j), with the `far` masses beyond those."""
    cells = grid.cells
    one = np.ones((1, 1))
    if grid.walls:
        product = BlockToeplitz(ahead[None, None, :cells], False, one, behind[None, None, :cells])
        # The weight of a half-line is the sum of all the weights that reach past its wall.
        right, left = (
            np.cumsum(np.append(w, mass)[::-1])[::-1][1 : cells + 1]
            for w, mass in zip((ahead, behind), far, strict=True)
        )
        return with_exterior(product, grid, left, right[::-1])
    row = np.zeros(cells)
    for sign, weights, mass in (1, ahead, far[0]), (-1, behind, far[1]):
        # The far mass is spread over one period, with the slope of the Euler-Maclaurin formula.
        rest = np.full(cells, mass / cells)
        if mass != 0 and cells > 1:
            rest += weights[-2] * np.linspace(0.5, -0.5, cells)
        row += np.bincount(sign * np.arange(len(weights) + cells) % cells, np.append(weights, rest))
    return BlockToeplitz(row[None, None], True, one)


def _fast_length(least: int) -> int:
    """The shortest length from `least` on that is one of `_ODD_FACTORS` times a power of 2."""
    return int(min(odd * 2 ** ((least - 1) // odd).bit_length() for odd in _ODD_FACTORS))
