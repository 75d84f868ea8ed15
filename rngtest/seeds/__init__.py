"""Are the streams of different seeds independent? No test of a single stream can tell."""
