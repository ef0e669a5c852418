"""Experiments in the user's own terms: names, units, levels and constraints.

`planning` reads the old runs and the constraints, and `placing` finds the new ones: those
factors that a constraint reads come from a sample of its region, and the core searches the rest.
"""
