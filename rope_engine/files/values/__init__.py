"""What a column's cells mean: numbers, dates, labels and gaps."""
