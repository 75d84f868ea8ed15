"""The statistical tests of FIPS 140-2, counted as rng-tools counts them."""
