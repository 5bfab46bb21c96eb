# Each target does its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PATH := $(VIRTUAL_ENV)/bin:$(PATH):$(HOME)/.cargo/bin
RUST_SOURCES := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*.rs')

.PHONY: demo test test-rust test-r lint site bench rust

demo: .venv/engine
	$(BIN)/cultus plan examples/cultus/counts.csv --interventions examples/cultus/interventions.toml \
		--survival-target 2500 --target 7000 --mean arithmetic --years 20 --out plan.html

test: .venv/engine .venv/dev
	$(MAKE) --no-print-directory --jobs 2 test-rust test-r
	$(BIN)/pytest -q -ra --numprocesses auto --dist loadfile

test-rust:
	cargo test --locked --package cultus-engine --lib --tests
	cargo test --locked --package cultus-fit

test-r: .venv/engine
	RETICULATE_PYTHON="$(VIRTUAL_ENV)/bin/python" r/check.sh

site: .venv/engine .venv/dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	cargo fmt --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

bench: .venv/engine .venv/dev
	$(BIN)/python benches/speed.py
	$(BIN)/python benches/mixed_stocks.py
	$(BIN)/python benches/hatchery.py
	$(BIN)/python benches/ocean.py
	$(BIN)/python benches/search.py
	$(BIN)/python benches/commands.py
	$(BIN)/python benches/plan.py
	$(BIN)/python benches/kokanee.py
	$(BIN)/python benches/fitting.py
	$(BIN)/python benches/sampler_floor.py
	$(BIN)/python benches/scaling.py
	$(BIN)/python benches/cluster.py
	cargo bench --locked --package cultus-engine --bench floor --bench engine

rust:
	@command -v cargo > /dev/null || { \
		echo "Cultus needs Rust 1.89 or later to build. Install it from https://rustup.rs, then try again." >&2; \
		exit 1; }

.venv/base: pyproject.toml | rust
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Cultus needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv maturin
	$(BIN)/uv pip install --quiet --compile-bytecode -r pyproject.toml
	touch $@

.venv/dev: .venv/base
	$(BIN)/uv pip install --quiet --compile-bytecode -r pyproject.toml --all-extras --group dev --group docs
	touch $@

.venv/engine: .venv/base $(RUST_SOURCES) | rust
	$(BIN)/maturin develop --locked --release --uv
	touch $@
