"""Real servers, and a PostgreSQL cluster that tests may stop."""

from contextlib import ExitStack
from itertools import count

import pytest

from benchmarks.serving import Server
from tests.service.operations.cluster import Cluster


@pytest.fixture
def serve(tmp_path):
    """`serve(url, NATMORT_X="1")` gives a `natmort serve` that answers."""
    numbers = count()
    with ExitStack() as running:
        yield lambda url, **options: running.enter_context(
            Server(url, tmp_path / f"server-{next(numbers)}.log", **options)
        )


@pytest.fixture
def cluster():
    with Cluster() as started:
        yield started
