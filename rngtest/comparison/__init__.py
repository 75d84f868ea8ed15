"""Several sources through one battery, side by side."""
