"""The named terms from which objectives are built. Each is a cost: lower is better."""

from mjwalk.tuning.terms import effort, form, likeness, progress, spatial
from mjwalk.tuning.terms.registry import OPTIONAL_COLUMNS, TERMS, evaluate

__all__ = ["OPTIONAL_COLUMNS", "TERMS", "effort", "evaluate", "form", "likeness", "progress", "spatial"]
