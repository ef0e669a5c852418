"""Tables in text and in workbooks. `read` takes three steps, and `write` goes back.

1. Text to cells: `cells` and `dialect`. A `workbook` first becomes text.
2. Header and columns: `names`, `header` and `columns`.
3. Values: the core reads them into a `table`, which `blocks` cuts into sets and `units` scales.

`records` reads a table of named factors, whose cells may be text, and `original` adds rows to it.
"""
