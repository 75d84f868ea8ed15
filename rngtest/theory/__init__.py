"""What can be proved about x' = (a x + c) mod m from its parameters alone: the period and the lattice."""

from rngtest.theory.analysis import Analysis, analyse_lcg

__all__ = ["Analysis", "analyse_lcg"]
