"""One fitted stock, one standard, and one way from those to a scenario. Every command uses them.

Data flow one way: `history` and `settings` -> `choice` (the model) -> `benchmarks` -> `fitted` ->
`scenario` -> `advice` -> `suspects` and `concerns` (the notices) -> `checked`, which commands call.
"""
