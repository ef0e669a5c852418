"""Experiments in the user's own terms: names, units, levels and constraints.

A set of runs is an array with a column for each of some `factors`, in which a level is its code.
`planning` reads the `old` runs and the `constraints`, and `placing` finds the new ones: those
factors that a constraint reads come from a sample of its `region`, and the core searches the rest.
"""
