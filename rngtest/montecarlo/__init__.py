"""Monte Carlo estimation from any source of random numbers."""
