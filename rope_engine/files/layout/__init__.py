"""Where a sheet's data lies: its header, its body, and its rows of totals."""
