"""All that the solver learns of a user's function, which it can only call."""
