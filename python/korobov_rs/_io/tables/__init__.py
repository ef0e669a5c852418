"""Text, workbooks and DataFrames as one `table`, and back.

`opening` gives a `cursor` on a file, and `read` takes three steps from there:

1. The rows and their cells: `cells`, `dialect` and `notation`.
2. The header and the columns: `names`, `header` and `columns`.
3. The values, which `blocks` may cut into sets.

`frames` need none of these. `write` makes a new file, and `original` adds rows to the user's own.
"""
