"""What every report is made of. A command supplies a `Document`, and a renderer does the rest.

`blocks`, `tables` and `charts` hold no markup. `html` and `svg` turn them into one web page.
"""
