"""A script's model as plain data: all that a worker needs to build it again."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pdelta._section import Section


class Command(NamedTuple):
    """One call of `ops.<name>(*args)`, its arguments being plain numbers and strings."""

    name: str
    args: tuple[Any, ...]


@dataclass(frozen=True)
class ScriptColumn:
    """A `pdelta.elements.Column` that the script made."""

    tag: int
    i: int
    j: int
    section: Section
    vecxz: tuple[float, float, float] | None
    """The one in use, default or given. None in 2D."""


@dataclass(frozen=True)
class Recording:
    """The commands that build the model and its load patterns, in order, since the last `wipe`.

    Analysis settings, recorders, `loadConst`, queries and anything that writes a file are left out, and what the
    script removed is gone. Every pattern is "Plain". The inner nodes and elements of `columns` are not among the
    commands, but an `eleLoad` may name their tags.
    """

    commands: tuple[Command, ...]
    columns: tuple[ScriptColumn, ...] = ()
    notes: tuple[str, ...] = ()
    """What was left out, in sentences for the user."""
