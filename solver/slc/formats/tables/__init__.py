"""Tables: CSV, TSV, xlsx, xls and ods, one file or several.

A file gives a `Grid` of cells. `splitting` cuts its sheets into `Block`s, and `choice` finds that of the jobs.
`relations` tells what each other block is, and `joins` and `arrangement` make one grid of all that is said of jobs.
`Table` cuts that grid into a header, lines and settings. A `Layout` gives each line a role, for jobs in rows or in
columns; `orientation` chooses between the two, and `references` judges the remaining lines by their cells. `Contents`
finds the cells that hold data, `values` reads them by each key's kind and unit, and `assembly` puts the instance
together.
"""
