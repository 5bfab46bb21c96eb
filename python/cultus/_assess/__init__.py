"""`assess`: how is a stock doing, and what can it sustain?

Data flow one way: a `FittedStock` -> `curves`, `goals` and `outlook` -> `findings` (one stock's)
-> `concerns` -> `work` (every stock) -> `tables` and `sections` -> `public`, which users call.
"""
