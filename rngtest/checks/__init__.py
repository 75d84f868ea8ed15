"""The statistical tests, one to a file. `base` says how to write one."""
