"""A local worker process: the setup and then each request on a line of stdin, and replies on stdout."""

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
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what libraries print must not mix with the replies
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()

    from locomanip.dataset.job import answer

    setup = requests.get()
    while (request := requests.get()).endswith("\n"):
        reply = answer(setup, request)
        replies.write(b"%d\n" % len(reply) + reply)
        replies.flush()


if __name__ == "__main__":
    main()
