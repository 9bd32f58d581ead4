name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      # The evidence of each release is compared byte for byte, so line ends must not change.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install --constraint constraints.txt --editable ".[test]"
      # Where CI is set, a test that finds no browser on PATH fails. Only Linux has one there.
      - if: runner.os == 'Linux'
        run: python -m pytest --numprocesses auto --dist loadfile
      - if: runner.os != 'Linux'
        run: CI= python -m pytest --numprocesses auto --dist loadfile

  lint-and-docs:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint docs test-oldest
      - uses: actions/upload-artifact@v4
        with:
          name: manual
          path: build/docs
