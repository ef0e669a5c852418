"""The distribution of the star discrepancy over random draws, beside the bounds."""
