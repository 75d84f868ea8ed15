"""Checks of values against the distribution that they should follow."""
