# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import functools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..machine import cores

_CONNECT_SECONDS = 10


class Threads:
    """The kernels release the GIL, so threads use all cores."""

    def __init__(self, count: int | None) -> None:
        count = cores() if count is None else count
        if not 1 <= count <= 1024:
            raise ValueError(f"workers is {count}; allowed are 1 to 1024")
        self._pool = ThreadPoolExecutor(count)
        self.submit = self._pool.submit
        self.window = 2 * count  # batches in flight

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class Cluster:
    """Dask runs the batch of a lost worker again, with the same result."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise ValueError(
                "a scheduler needs Dask: install python3-distributed, or the extra gr-ssbmd[dask]"
            ) from error
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach the Dask scheduler at {address}: {error}") from error
        self.submit = functools.partial(self._client.submit, pure=False)

    @functools.cached_property
    def window(self) -> int:
        self._client.wait_for_workers(1)
        return 4 * int(sum(self._client.nthreads().values())) + 4

    def close(self) -> None:
        self._client.close()
