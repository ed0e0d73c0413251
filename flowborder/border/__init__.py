"""The shaded chain of Theorem 1, and the feasibility check built on it."""
