"""Signs in the table itself that an assumption is broken. Each kind of doubt has a file."""
