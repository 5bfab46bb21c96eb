"""`forecast`: what will come back next year?

Data flow one way: `stock` (one stock's forecast) -> `concerns` (its notices) -> `record`, `season`
and `totals` -> `work` (every stock of a file) -> `tables` and `sections` -> `public`.
"""
