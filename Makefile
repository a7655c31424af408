# Each target makes a virtual environment of its own. `make test PYTHON=python3.12` picks the interpreter.
PYTHON ?= python3
# Further arguments, as in `make run ARGS="--port 9000"` or `make test ARGS=tests/results`.
ARGS ?=

.PHONY: run test lint bench page clean
.PRECIOUS: .venv-%/installed

run: .venv-run/installed
	.venv-run/bin/sparql-abduct serve $(ARGS)

test: .venv-test/installed
	PATH="$(CURDIR)/.venv-test/bin:$$PATH" .venv-test/bin/python -m pytest -n 2 $(ARGS)

lint: .venv-lint/installed
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy
	.venv-lint/bin/lint-imports --no-cache

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(ARGS)

# Needs Node 20 or later. The bundle is committed, so only a change to endpoint/page/ calls for this.
page:
	cd endpoint/page && npm install --ignore-scripts --no-audit --no-fund && npm run --silent build

clean:
	rm -rf .venv-run .venv-test .venv-lint .venv-bench build dist *.egg-info

.venv-test/installed: EXTRAS = [test]
.venv-lint/installed: EXTRAS = [lint,owl]
.venv-bench/installed: EXTRAS = [bench]

.venv-%/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Python 3.11 or later is needed. Name it, as in: make $* PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	touch $@
