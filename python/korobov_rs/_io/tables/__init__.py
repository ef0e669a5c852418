"""Text, workbooks and DataFrames as one `table`, and back.

A `cursor` gives the rows of a text or a sheet, and `read` takes three steps from there:

1. The cells of the rows: `cells` and `dialect`.
2. The header and the decimal mark: `names`, `header` and `notation`.
3. The values: `columns`. `blocks` may then cut them into sets.

`frames` come cut and named. `write` makes a new file, and `original` adds rows to the user's own.
"""
