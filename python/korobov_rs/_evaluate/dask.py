"""Sending the points to each Dask worker once."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

from distributed import WorkerPlugin, get_worker

from . import remote

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .. import _core
    from .points import Points


class _Carrier(WorkerPlugin):
    """The scheduler gives a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, key: str, points: Points) -> None:
        self.key, self.points = key, points

    def teardown(self, worker: object) -> None:
        remote.forget(self.key)


def _perform(task: remote.Task) -> tuple[_core._State, float]:
    carrier = get_worker().plugins.get(task.key)
    if not isinstance(carrier, _Carrier):
        # The search has ended and taken its points away.
        return task.state, 0.0
    return remote.perform(carrier.points, task)


class _Call:
    """A task as one object: Dask would otherwise look for futures in every one of its numbers."""

    def __init__(self, task: remote.Task) -> None:
        self.task = task

    def __call__(self) -> tuple[_core._State, float]:
        return _perform(self.task)


@contextlib.contextmanager
def shared(client: Any, key: str, points: Points) -> Iterator[Callable[[remote.Task], Any]]:
    """Yields a function that submits a task on `points`."""
    client.register_plugin(_Carrier(key, points), name=key)
    try:
        yield lambda task: client.submit(_Call(task), pure=False)
    finally:
        # A lost scheduler or worker must not hide the result, or the error that ended the search.
        with contextlib.suppress(Exception):
            client.unregister_worker_plugin(key)
