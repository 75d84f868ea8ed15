"""The command line: one file a command, each with a `command`.

These modules import the library inside their functions, so that `--help` loads none of it.
"""
