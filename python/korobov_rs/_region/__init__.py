"""A sample of the factors' own distribution, conditioned on the constraints.

`region` takes apart the groups of factors that no constraint links, and `cases` the levels that
call for different equalities. The linear comparisons of each make a `system`. A decision `diagram`
lists or draws its runs if it has only levels. Otherwise the core's `walk` does, from a `start`.
Every run is then tested against all the constraints.
"""
