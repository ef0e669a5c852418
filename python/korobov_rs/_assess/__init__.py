"""One screen on whether a set is good.

`assessing` takes a `subject`, and sets its `figures` beside those that are `usual` for its size.
`likeness` finds columns that follow each other, and `findings` puts what stands out in words.
"""
