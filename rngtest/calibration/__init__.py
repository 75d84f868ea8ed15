"""Tests the tests: runs a battery many times on sound generators, and looks for too many small p-values."""
