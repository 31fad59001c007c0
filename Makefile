PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo serve test lint format openapi client bench lock

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("airopt needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -r requirements-dev.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	$(BIN)/airopt warm
	@touch $@

demo: $(INSTALLED)
	$(BIN)/airopt demo

serve: $(INSTALLED)
	$(BIN)/airopt serve

test: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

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

# The TypeScript types need Node.js.
client: $(INSTALLED)
	mkdir -p build
	PATH="$(CURDIR)/$(BIN):$$PATH" openapi-python-client generate --fail-on-warning --overwrite \
		--path openapi/openapi.json --config openapi/python-client.yaml --output-path build/python-client
	npx --yes openapi-typescript@7.13.0 openapi/openapi.json --default-non-nullable=false --output build/airopt.d.ts
	npx --yes --package typescript@5 --call 'tsc --noEmit --strict --lib es2020 build/airopt.d.ts'

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(ARGS)

# Needs uv. Pins versions only, so the file installs from any package index.
lock:
	uv pip compile pyproject.toml --group dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements-dev.txt
