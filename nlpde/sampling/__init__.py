"""What sampling tells of f and a: slopes, primitives and monotone fluxes."""
