"""A local worker process: a request on each line of stdin, and its reply on a line of stdout."""

from __future__ import annotations

import os
import sys
import threading
from queue import SimpleQueue


def _listen(requests: SimpleQueue[str]) -> None:
    for line in sys.stdin:
        requests.put(line)
    os._exit(0)  # The command has ended, or was killed: stop even in the middle of a search.


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what libraries print must not mix with the replies
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()

    from locomanip.dataset.job import answer

    while (request := requests.get()).endswith("\n"):
        print(answer(request), file=replies, flush=True)


if __name__ == "__main__":
    main()
