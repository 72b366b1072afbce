"""A run: its checks, its range of states, its tolerance, and the controller of its steps."""
