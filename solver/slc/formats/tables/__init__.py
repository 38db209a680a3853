"""Tables: CSV, TSV, xlsx, xls and ods.

A file gives a `Grid` of cells. `Table` cuts it into a header, lines and settings. A `Layout` gives each line a role,
for jobs in rows or in columns, and `orientation` chooses between the two. `Contents` finds the cells
that hold data, `values` reads them by each key's kind and unit, and `assembly` puts the instance together.
"""
