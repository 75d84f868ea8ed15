"""Checks that count through the whole stream: for hardware faults, and generators with no algebra to find."""
