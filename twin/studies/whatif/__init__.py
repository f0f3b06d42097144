"""What-if studies: cases on paired days, on one machine or a cluster, saved as they finish."""

from twin.studies.whatif.crossing import break_even
from twin.studies.whatif.sizing import size_fleet
from twin.studies.whatif.study import Study, open_study
from twin.studies.whatif.sweep import what_if
from twin.studies.whatif.tornado import sensitivity, usual_inputs

__all__ = [
    "Study",
    "break_even",
    "open_study",
    "sensitivity",
    "size_fleet",
    "usual_inputs",
    "what_if",
]
