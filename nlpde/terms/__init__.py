"""Fluxes and diffusions with closed forms, and the linear terms of the right-hand side.

A term is known by its symbol: it multiplies exp(ikx) by symbol(k), k the angular wavenumber.
"""

from nlpde.terms.by_symbol import Reaction as Reaction
from nlpde.terms.by_symbol import Symbol as Symbol
from nlpde.terms.fowler import Fowler as Fowler
from nlpde.terms.fractional import FractionalLaplacian as FractionalLaplacian
from nlpde.terms.kernel import Kernel as Kernel
from nlpde.terms.local import Burgers as Burgers
from nlpde.terms.local import Diffusion as Diffusion
from nlpde.terms.local import Linear as Linear
from nlpde.terms.parts import Term as Term
from nlpde.terms.relaxation import Relaxation as Relaxation
