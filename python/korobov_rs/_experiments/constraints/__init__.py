"""What a run must meet.

The `grammar` makes a `tree` of a text, which is worked out in `rational` numbers where it can be.
`linear` finds the parts that guide the sampling. `constraints` takes functions too.
"""
