"""Cut the work that is still to do into shards."""

import math
from collections.abc import Iterator, Sequence

from trophos.base import limits
from trophos.steps.definition import STAGES
from trophos.study.running.plan import Piece

SHORTEST_JOB = 1.5  # seconds of work below which starting one more job does not pay
HANDLING = 3e-5  # seconds that any replicate costs, besides its steps
CHUNK_HANDLING = 3e-3  # and that any piece costs
MOST_SHARDS = limits.SHARDS // len(STAGES)  # of one stage


def of_size(pieces: Sequence[Piece], size: int) -> Iterator[list[Piece]]:
    """Give shards of at most `size` replicates, each from one piece."""
    for piece in pieces:
        for start in range(piece.start, piece.stop, size):
            yield [piece._replace(start=start, stop=min(start + size, piece.stop))]


def of_equal_work(
    pieces: Sequence[Piece], step_seconds: Sequence[float], shard_seconds: float, cores: int
) -> Iterator[list[Piece]]:
    """Give shards of about `shard_seconds`. `step_seconds` is one replicate's, for each piece."""
    costs = [
        HANDLING + seconds + CHUNK_HANDLING / piece.replicates
        for piece, seconds in zip(pieces, step_seconds, strict=True)
    ]
    total = sum(piece.replicates * cost for piece, cost in zip(pieces, costs, strict=True))
    count = _shard_count(total, shard_seconds, cores)
    shard: list[Piece] = []
    seconds_given = 0.0
    number = 1
    for piece, cost in zip(pieces, costs, strict=True):
        start = piece.start
        while start < piece.stop:
            room = total * number / count - seconds_given if number < count else math.inf
            taken = max(1, math.ceil(min(room / cost, piece.stop - start)))
            shard.append(piece._replace(start=start, stop=start + taken))
            seconds_given += taken * cost
            start += taken
            if taken * cost >= room:
                yield shard
                shard = []
                number += 1
    if shard:
        yield shard


def _shard_count(seconds: float, shard_seconds: float, cores: int) -> int:
    needed = math.ceil(seconds / shard_seconds)
    even = math.ceil(needed / cores) * cores  # so that no core idles at the end
    worthwhile = int(seconds / SHORTEST_JOB)
    return min(max(needed, min(even, worthwhile)), MOST_SHARDS)
