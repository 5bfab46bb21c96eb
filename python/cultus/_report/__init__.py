"""The report: one HTML file that gives a manager the answer, and a biologist the grounds for it.

Data flow one way: `study` (the runs and what they show) -> `answer`, `tables`, `figures` and
`assumptions` (each a part of the page) -> `page` (the file).
"""

from cultus._report.page import report

__all__ = ["report"]
