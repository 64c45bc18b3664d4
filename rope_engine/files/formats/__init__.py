"""One module for each format. Each gives a frame of cells, for `tidy` to type."""
