"""A sample of the factors' own distribution, conditioned on the constraints.

`region` takes apart the groups of factors that no constraint links, and `cases` the levels that
call for different equalities. The linear comparisons of each make a `system`, and `sources` picks
a method for each of its parts: a decision `diagram`, `sequential` importance sampling, or the
core's `walk` from a `start`. Every run is then tested against all the constraints. That there is
no run is said only after a `proof`.
"""
