# The linters, and the tests that need no editor on each system. A tag such as v0.2.0 also makes a release.
name: Tests

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --editable ".[heic]" --requirement tests/requirements.txt
      - run: ruff check --output-format github .
      - run: ruff format --check .
      - run: mypy
      - run: PYTHONPATH=.:plugins:tests lint-imports

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.10", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # a test upgrades from the first release
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install, check and uninstall as a user would
        run: |
          python install.py --demo --gimp-dir "$RUNNER_TEMP/plug-ins" --krita-dir "$RUNNER_TEMP/krita"
          python install.py --check
          python install.py --uninstall
      - run: python -m pip install --editable ".[heic]" --requirement tests/requirements.txt
      # With CI set, a test that lacks ../shared or a Debian tool would fail. Here it skips, and says so.
      - run: CI='' python -m pytest --quiet -m "not editor and not wine" --numprocesses logical --dist loadgroup
        env:
          OPENBLAS_NUM_THREADS: "1"
          PYTHONUTF8: "1"

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [lint, test]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Build the wheel and the bundles
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          test -f "dist/decolor-${GITHUB_REF_NAME#v}-py3-none-any.whl" # the tag must be the version
          python install.py --bundles dist
          test -f dist/decolor-gimp-windows.zip # it is left out if python.org does not answer
      - name: Attach them to the release
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
        env:
          GH_TOKEN: ${{ github.token }}
