name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - name: Install the wheel with every extra, and compile nothing
        run: >
          python -m pip install --only-binary :all: "$(echo dist/*.whl)[all]"
          hypothesis jsonschema pandas pytest pytest-xdist
      - name: Ask the four questions, away from the checkout
        working-directory: ${{ runner.temp }}
        run: bash "$GITHUB_WORKSPACE/benches/four_questions.sh"
      - name: Test the engine on this processor's vector instructions
        run: cargo test --locked --package cultus-engine --lib --tests
      - name: Test the wheel
        # The manual's examples are written for a POSIX shell, and the site needs its own tools.
        run: >
          python -m pytest -q --numprocesses auto --dist loadfile
          --ignore tests/release/test_manual.py --ignore tests/release/test_site.py
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: wheel-${{ matrix.os }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist
