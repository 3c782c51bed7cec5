"""Everything that is refused in a problem, and everything that is only warned of."""

from decoder.validation.feasibility import require_feasible
from decoder.validation.review import validate

__all__ = ["require_feasible", "validate"]
