"""What a kind of job provides."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from jobs.models import Job


class Part(NamedTuple):
    arguments: dict[str, Any]
    size: int


class Work(Protocol):
    """An `InputError` from any method ends the job, and its text is shown as the reason."""

    def plan(self, job: Job) -> list[Part]:
        """Cut the job into at least one part. The parts run in parallel."""

    def do(self, job: Job, arguments: dict[str, Any]) -> bytes:
        """Do one part. It may be done twice."""

    def finish(
        self, job: Job, parts: list[Part], outputs: Iterator[bytes]
    ) -> Callable[[], None] | list[Part]:
        """Merge the outputs. The function returned stores them, in the job's last transaction.

        Or return another round of at least one part, and be called again with every round's.
        """

    def abandon(self, job: Job) -> None:
        """Clean up, in the transaction that marks the job failed or cancelled."""


KINDS: dict[str, Work] = {}  # each app adds its own when it is ready
