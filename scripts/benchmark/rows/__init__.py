"""One module for each job. Each row is a function from a `Bench` to a `Row`."""
