"""Steps in time: the integrators, the unsplit step, and the control of their lengths."""
