"""Digital nets in base 2: the `net` itself, the `weights` of its merit, and its `text` formats.

`lattices` searches for polynomial lattices, and `rows` builds a net row by row.
"""
