"""What every result about one removal says of it."""

from weakspot.arrays import Integers
from weakspot.results.deficits import Deficits
from weakspot.results.isolation import Isolation
from weakspot.results.shortage import Overload, Shortage
from weakspot.tasks.deficits import deficits_of
from weakspot.tasks.elements import Places, positions
from weakspot.tasks.isolation import isolation_of
from weakspot.tasks.shortages import list_overloads, list_shortages
from weakspot.tasks.task import Task


class Consequences(Places):
    """The fields of a `RemovalResult`, as keywords."""

    isolation: Isolation | None
    shortages: tuple[Shortage, ...]
    deficits: Deficits | None
    overloads: tuple[Overload, ...] | None


def consequences(task: Task, removal: Integers) -> Consequences:
    """Return where the removed elements stand, the segments they close, and who goes short."""
    return Consequences(
        **positions(task.network, removal),
        isolation=isolation_of(task.network, removal),
        shortages=list_shortages(task.network, task.model.without(removal), task.measure),
        overloads=list_overloads(task, removal, removal[:0]),
        deficits=deficits_of(task.model.without(removal), task.measure),
    )
