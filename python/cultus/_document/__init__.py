"""What every report is made of. A command supplies a `Document`, and a renderer does the rest.

`blocks`, `tables` and `charts` hold no markup. `write` chooses the renderer by the file's name:
`html` and `svg` make a web page, `word` a Word document, and `bundle` separate files.
"""
