"""One module a benchmark, found by itself. Each has a one-line docstring and `run(bench)`, which yields Figures."""
