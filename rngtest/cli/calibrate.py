"""`rngtest calibrate`."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from rngtest.cli import options as shared
from rngtest.cli import output

if TYPE_CHECKING:
    from rngtest.calibration.runs import Setup
    from rngtest.engine.plan import Plan

_DEFAULT_SECONDS = 50.0


@click.command("calibrate")
@shared.plan_options("quick")
@click.option("--runs", type=shared.COUNT, metavar="N", help="How many runs.  [default: 50 seconds' worth]")
@click.option(
    "--source",
    "sources",
    multiple=True,
    metavar="GENERATOR",
    shell_complete=shared.complete_source,
    help="A sound built-in generator. Several take turns.  [default: six of them]",
)
@click.option("--seed", type=shared.INTEGER, default=1, help="The first run's seed; each run has the next.")
@click.option("--range", "value_range", type=shared.RANGE, help="Reduce the values to these integers.")
@click.option(
    "--width", type=click.IntRange(1, 64), metavar="BITS", help="Reduce the values to so many bits."
)
@shared.html_option
@shared.json_option
@shared.cluster_option
def command(plan: "Plan", runs: int | None, html: str | None, json: str | None, **given: Any) -> int:
    """Measure a battery's false alarms, on sound generators.

    Reports how often each verdict came, and each test's p-values. --size is that of one run, and --time
    that of them all. The exit status is 1 if a test gives small p-values too often, or if SUSPECT or FAIL
    is above its stated rate.

    \b
      rngtest calibrate --runs 2000 --html calibration.html
      rngtest calibrate -b mine.toml --range 1:6 -n 5000
    """
    import msgspec

    from rngtest.calibration.analysis import analyse
    from rngtest.calibration.document import calibration_document
    from rngtest.calibration.runs import Observed, jobs
    from rngtest.engine.cluster import connect
    from rngtest.engine.stopping import Stop
    from rngtest.engine.workers import WorkersLostError, local_workers
    from rngtest.render.progress import progress_bar

    setup = _setup(plan, given)
    seconds = plan.seconds or (None if runs else _DEFAULT_SECONDS)
    stop, lost = Stop(), None
    done: dict[int, Observed] = {}
    with ExitStack() as stack:
        place = (
            connect(given["cluster"], plan.threads)
            if given["cluster"]
            else local_workers(plan.thread_count())
        )
        workers = stack.enter_context(place)
        advance_to = stack.enter_context(progress_bar(plan.battery.name, runs, unit="runs"))
        stack.enter_context(stop.on_interrupt())
        try:
            for number, observed in workers.run(jobs(setup, runs, seconds), stop):
                done[number] = observed
                advance_to(len(done))
        except WorkersLostError as error:
            lost = error
    if not done:
        raise lost or KeyboardInterrupt
    # A time limit gives another number of runs on another day.
    repeat = output.command_line() + ("" if runs or plan.seconds else f" --runs {len(done)}")
    result = msgspec.structs.replace(
        analyse(setup, done), interrupted=stop.interrupted or lost is not None, command=repeat
    )
    output.deliver_document(calibration_document(result, done), result, html=html, json=json)
    if lost:
        raise lost
    return output.verdict_status(result.verdict, interrupted=stop.interrupted)


def _setup(plan: "Plan", given: dict[str, Any]) -> "Setup":
    from rngtest.calibration.runs import Setup, rotation_for
    from rngtest.sources import SourceOptions
    from rngtest.stream import IntegerScale

    options = SourceOptions(width=given["width"], value_range=given["value_range"])
    low, high = options.value_range or (0, 2 ** (options.width or 0) - 1)
    scale = IntegerScale(high - low + 1, low) if options.bounded else None
    return Setup(plan, given["sources"] or rotation_for(scale), given["seed"], scale)
