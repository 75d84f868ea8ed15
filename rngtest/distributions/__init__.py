"""Target distributions, and streams whose values are judged against one."""

from rngtest.distributions.scale import DistributionScale
from rngtest.distributions.specs import parse_distribution
from rngtest.distributions.stream import against

__all__ = ["DistributionScale", "against", "parse_distribution"]
