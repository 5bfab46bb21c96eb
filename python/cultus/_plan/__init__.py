"""What would rebuild a stock, and at what cost.

Data flow one way: `stock` (its two fits) and `interventions` (the user's file) -> `mixes` ->
`projection` (scenarios and their runs) -> `choice`, `fishery` and `information` -> `work` ->
`sections` (the report) and `public`.
"""
