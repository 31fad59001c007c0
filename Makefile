PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# What running needs; and that with the development tools and every solver compiled.
RUNNABLE := .venv/.runnable
INSTALLED := .venv/.installed

.PHONY: install demo serve test lint format openapi client cases bench bench-long lock

install: $(INSTALLED)

$(RUNNABLE): pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("airopt needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) --constraint requirements-dev.txt --editable .
	@touch $@

$(INSTALLED): $(RUNNABLE)
	$(PIP) --no-deps -r requirements-dev.txt
	$(BIN)/airopt warm
	@touch $@

demo: $(RUNNABLE)
	$(BIN)/airopt demo

serve: $(RUNNABLE)
	$(BIN)/airopt serve

# Three processes on two cores, since the service's tests spend much of their time waiting.
test: $(INSTALLED)
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

openapi: $(INSTALLED)
	$(BIN)/airopt openapi > openapi/openapi.json

# The TypeScript types need Node.js, and the Java client needs Java.
client: $(INSTALLED)
	mkdir -p build
	PATH="$(CURDIR)/$(BIN):$$PATH" openapi-python-client generate --fail-on-warning --overwrite \
		--path openapi/openapi.json --config openapi/python-client.yaml --output-path build/python-client
	npx --yes openapi-typescript@7.13.0 openapi/openapi.json --default-non-nullable=false --output build/airopt.d.ts
	npx --yes --package typescript@5 --call 'tsc --noEmit --strict --lib es2020 build/airopt.d.ts'
	java -jar $$($(BIN)/python -c 'import openapi_generator_cli as g; print(g.__path__[0])')/openapi-generator.jar \
		generate --input-spec openapi/openapi.json --config openapi/java-client.yaml --output build/java-client >/dev/null

WITH_DATA = $(if $(DATA),--data "$(DATA)")

cases: $(INSTALLED)
	$(BIN)/python -m benchmarks.public $(WITH_DATA) $(ARGS)

# A whole run rewrites its table in docs/benchmarks.md. A run with ARGS only prints.
bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(WITH_DATA) $(or $(ARGS),--write)

bench-long: bench
	$(BIN)/python -m benchmarks $(WITH_DATA) --slow $(or $(ARGS),--write)
	$(BIN)/python -m benchmarks.growth $(if $(ARGS),,--write)

# Needs uv. Pins versions only, so the file installs from any package index.
lock:
	uv pip compile pyproject.toml --group dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements-dev.txt
