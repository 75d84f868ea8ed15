"""Checks that run a real simulation and compare it with the exact answer."""
