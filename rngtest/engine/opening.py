"""From what the user named to the stream that is audited."""

from rngtest.distributions import against
from rngtest.sources import SourceOptions, open_source
from rngtest.sources.reading import SourceStream
from rngtest.stream import Stream


def open_stream(
    source: object, options: SourceOptions, sampler: str | None = None, dist: object = None
) -> Stream:
    """The source, through a sampler and against a distribution where those are given."""
    stream = open_source(source, options)
    try:
        if sampler is not None:
            from rngtest.samplers.specs import sampled

            stream = sampled(stream, sampler)
        elif dist is None and isinstance(stream, SourceStream):
            stream.tolerate_mistakes()
        return stream if dist is None else against(stream, dist)
    except BaseException:
        stream.close()
        raise
