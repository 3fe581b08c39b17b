"""One module a method: each checks its input, calls the kernels and returns a Result."""
