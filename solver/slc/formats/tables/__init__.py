"""Tables: CSV, TSV, xlsx, xls and ods, one file or several. Each stage imports only those before it.

cells:   what a cell, a heading or a column holds.
files:   the sheets of a file, which become one `Grid`.
blocks:  its tables, the kind of each, and one grid of all that they say of the jobs.
lines:   the role of each row and column of that grid, with the jobs in rows or in columns.
values:  the cells' values in one unit of time and one of amounts, and the instance.
"""
