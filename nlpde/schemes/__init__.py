"""The schemes. Each turns an equation, a datum and a grid into a `Discretisation`."""

from nlpde.schemes.dg import DG
from nlpde.schemes.discretisation import Discretisation
from nlpde.schemes.limiter import Minmod
from nlpde.schemes.monotone import Monotone
from nlpde.schemes.muscl import MUSCL
from nlpde.schemes.own import OwnScheme
from nlpde.schemes.spectral import Spectral
from nlpde.schemes.splitting import Splitting

__all__ = [
    "DG",
    "MUSCL",
    "Discretisation",
    "Minmod",
    "Monotone",
    "OwnScheme",
    "Spectral",
    "Splitting",
]
