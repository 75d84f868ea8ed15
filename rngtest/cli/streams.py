"""`rngtest streams`."""

from typing import Any

import click

from rngtest.cli import options as shared
from rngtest.cli import output
from rngtest.cli.run import deliver_record, junit_option
from rngtest.errors import UsageError


@click.command("streams")
@click.argument("source", shell_complete=shared.complete_source)
@click.option(
    "--seeds",
    default="0:64",
    metavar="LO:HI[:STEP]",
    help="From LO up to, but not including, HI. Commas join several.  [default: 0:64]",
)
@click.option("-n", "--count", type=shared.COUNT, help="How many values to take from each seed.")
@click.option("--size", type=shared.SIZE, help="How much data to take from all the seeds together.")
@click.option(
    "-b",
    "--battery",
    default="quick",
    metavar="NAME|FILE",
    help="For the interleaved streams.  [default: quick]",
)
@click.option("--alpha", type=float, default=1e-6, metavar="P", help="False-alarm rate.  [default: 1e-6]")
@click.option("-j", "--threads", type=int, metavar="THREADS", help="Cores to use.  [default: all]")
@click.option("--dist", metavar="SPEC", help="The distribution of the values, if it is not uniform.")
@shared.source_options
@shared.strict_option
@shared.verbose_option
@shared.html_option
@shared.json_option
@junit_option
def command(source: str, count: int | None, size: int | None, **given: Any) -> int:
    """Test whether the streams of different seeds are independent.

    SOURCE is a built-in generator, a Python factory f(seed), or a command with a {seed} in it. The exit
    status is that of `rngtest run`.

    \b
      rngtest streams java --seeds 0:64 --html seeds.html
      rngtest streams py:numpy.random:default_rng
      rngtest streams 'exec:./generator --seed {seed}'
    """
    from rngtest.engine.battery import load_battery
    from rngtest.engine.plan import Plan
    from rngtest.engine.stopping import Stop
    from rngtest.render.progress import progress_bar
    from rngtest.seeds.audit import audit_seeds, seed_checks
    from rngtest.seeds.reading import Family, parse_seeds

    if given["options"].seed is not None:
        raise UsageError("--seed names one stream, and this command needs several. Give --seeds, like 0:64.")
    if count and size:
        raise UsageError("Both a size and a count are given. Keep one of --size and -n.")
    output.announce_compilation()
    plan = Plan(load_battery(given["battery"]), alpha=given["alpha"], threads=given["threads"])
    family = Family(source, given["options"])
    seeds, stop = family.usable(parse_seeds(given["seeds"])), Stop()
    with stop.on_interrupt():
        length = count or family.length_for(seeds, size, plan.battery.size)
        with progress_bar("reading", len(seeds), unit="runs") as advance_to:
            sample = family.read(seeds, length, given["dist"], stop, advance_to)
        record = audit_seeds(family, sample, seed_checks(plan), plan.alpha, stop)
    return deliver_record(record, given, strict=given["strict"])


# It is still taken, so that its refusal can point to --seeds.
next(
    option for option in command.params if isinstance(option, click.Option) and option.name == "seed"
).hidden = True
