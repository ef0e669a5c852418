"""The named axes of a set, and the way between their units and the unit cube.

A `space` is some `factors`, which `given` checks. Plain `bounds` are a space of ranges. `runs`
reads a table's cells as values of the factors, with the `matching` of levels.
"""
