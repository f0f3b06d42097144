"""The keys that name what-if cases."""

from scenarios.settings.base import Section


class Case(Section):
    """`[[case]]`: a named set of changes."""

    name: str
