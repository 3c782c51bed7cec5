"""From a result folder to a decision: report.html, plans.xlsx, and the choice of one plan."""

from islands.report.writing import write_report

__all__ = ["write_report"]
