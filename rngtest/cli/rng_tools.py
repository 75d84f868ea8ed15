"""rng-tools installs a program that is also called `rngtest`. This tells its users what to type."""

import getopt

_BLOCK_BYTES, _LEAD_BYTES = 2500, 4
_SHORT_OPTIONS = "c:b:t:p"
_LONG_OPTIONS = ["blockcount=", "blockstats=", "timedstats=", "pipe"]


def clash_message(arguments: list[str], stdin_is_terminal: bool) -> str | None:
    """What to say to a command line that was meant for rng-tools, or None if it is not one."""
    try:
        options, rest = getopt.getopt(arguments, _SHORT_OPTIONS, _LONG_OPTIONS)
    except getopt.GetoptError:
        return None
    # Its options are -p and numbers. `rngtest -b nist` is a slip with ours, which click explains.
    numbers = all(
        value.isdecimal() and len(value) < 19 for name, value in options if name not in ("-p", "--pipe")
    )
    if rest or not numbers or (stdin_is_terminal and not options):
        return None

    command = "rngtest run - --format bytes -b fips"
    counts = [int(value) for name, value in options if name in ("-c", "--blockcount")]
    if counts and counts[-1]:
        command += f" --size {counts[-1] * _BLOCK_BYTES + _LEAD_BYTES}"
    lines = [
        "This looks like a call to the rngtest of rng-tools, a different program with the same name.",
        "For the same FIPS 140-2 counts from this one, pipe the data into:",
        f"  {command}",
    ]
    if any(name in ("-p", "--pipe") for name, _ in options):
        lines.append("Nothing here does what its --pipe does: no blocks are passed on.")
    lines.append(
        "To run that program, give its full path, usually /usr/bin/rngtest. "
        "This one is always `python -m rngtest`; see `rngtest --help`."
    )
    return "\n".join(lines)
