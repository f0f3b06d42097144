"""The keys for what only the event model can show."""

from scenarios.settings.base import Section


class Operations(Section):
    """The sections of the scenario file that make vehicles or days interact."""
