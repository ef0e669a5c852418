"""A Dask cluster as a search uses it. Importing this module needs the dask extra."""

from __future__ import annotations

import asyncio
import contextlib
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from .. import _core
from .points import Points
from .task import Outcome, Task, perform

# What Dask assumes, by default, of a kind of task that has never run.
_MARKER_SECONDS = 0.5


class _Carrier(WorkerPlugin):
    """The scheduler gives a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, points: Points) -> None:
        self.points = points
        self.ranked: dict[str, _core.Problem] = {}


class _Janitor(SchedulerPlugin):
    """Takes the points off the cluster if their client is gone without having done so."""

    def __init__(self, key: str, client: str) -> None:
        self._key, self._client = key, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            self._sweep = asyncio.create_task(self._remove(scheduler))

    async def _remove(self, scheduler: Any) -> None:
        # The points come by another connection, and may still be on their way in.
        await asyncio.sleep(1)
        with contextlib.suppress(ValueError):
            await scheduler.unregister_worker_plugin(None, self._key)
        with contextlib.suppress(ValueError):
            scheduler.remove_plugin(self._key)


class _Call:
    """A task as one object: Dask would otherwise look for futures in every one of its fields."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def __call__(self) -> Outcome:
        carrier = get_worker().plugins.get(self.task.key)
        if not isinstance(carrier, _Carrier):
            # The search has ended and taken its points away.
            return Outcome(self.task.state, 0.0)
        return perform(carrier.points, self.task, carrier.ranked)


class Cluster:
    def __init__(self, client: Any, key: str) -> None:
        self._client, self._key = client, key
        self._markers: list[Any] = []

    def share(self, points: Points) -> None:
        """Sends the points, or a union's parameters, to each worker once."""
        self._client.register_plugin(_Janitor(self._key, self._client.id), name=self._key)
        self._client.register_plugin(_Carrier(points), name=self._key)

    def submit(self, task: Task) -> Any:
        return self._client.submit(_Call(task), pure=False)

    def announce(self, seconds: float) -> None:
        """Shows the scheduler that this much work is waiting, so that an adaptive cluster grows.

        Real tasks are made at the last moment, to start from the best box and to stay balanced.
        Markers stand in for them: tasks that count as backlog, but that no worker can run.
        """
        wanted = int(seconds / _MARKER_SECONDS)
        if (more := wanted - len(self._markers)) > 0:
            self._markers += self._client.map(
                _waiting_work, range(more), pure=False, resources={self._key: 1}
            )
        for marker in self._markers[wanted:]:
            marker.release()
        del self._markers[wanted:]

    def close(self) -> None:
        # A lost scheduler or worker must not hide the result, or the error that ended the search.
        with contextlib.suppress(Exception):
            self.announce(0)
            self._client.unregister_worker_plugin(self._key)
        with contextlib.suppress(Exception):
            self._client.unregister_scheduler_plugin(self._key)


def _waiting_work(_: int) -> None:
    """Never runs. Its name is what the dashboard shows."""
