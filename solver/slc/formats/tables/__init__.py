"""Tables: CSV, TSV, xlsx, xls and ods.

A file gives a `Grid` of cells. `Table` cuts it into a header, lines and settings. A `Layout` gives each line a role,
for jobs in rows or in columns, and `orientation` chooses between the two. `assembly` then reads the numbers.
"""
