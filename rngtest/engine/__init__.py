"""From a stream and a battery to one verdict."""
