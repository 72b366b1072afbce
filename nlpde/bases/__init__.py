"""Functions on a grid: polynomials in each cell, or waves, and the ways onto them."""
