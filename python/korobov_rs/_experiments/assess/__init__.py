"""One screen on whether a set is good.

`assessing` sets the `figures` of a set beside those of each `baseline` of its size. `dependence`
finds columns that follow each other, and `findings` puts what stands out in words.
"""
