"""Tables: CSV, TSV, xlsx, xls and ods, one file or several.

A file gives a `Grid` of cells. `splitting` cuts its sheets into `Block`s, and `choice` finds that of the jobs.
`relations` tells what each other block is, and `joins` and `arrangement` make one grid of all that is said of jobs.
`Margins` takes the titles, the header and the settings from that grid, and `Table` cuts the rest into lines. A `Layout`
gives each line a role, for jobs in rows or in columns: `properties` by its heading, and `amounts` and `references` by
its cells. `orientation` chooses between the two layouts. `Contents` reads the cells by each key's kind and unit, and
`assembly` puts the instance together.
"""
