"""`mixed`: what does one fishery do to many stocks?

Data flow one way: `rules` (those to compare) and `errors` (of past forecasts) -> `scenario` ->
`sections` -> `public`, which users call.
"""
