"""`mixed`: what does one fishery do to many stocks?

Data flow one way: `groups` (the user's table) -> `rules` (those to compare) -> `scenario` ->
`sections` -> `public`, which users call.
"""
