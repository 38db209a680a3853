"""One search, two drivers: what `slc.solve` and the workers share."""
