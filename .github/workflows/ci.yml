name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
      - run: bash .ci/run

  self:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    defaults:
      run:
        shell: lintpin run {0}
    steps:
      - uses: actions/checkout@v6
      - uses: ./
        with:
          install: true
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: npm ci
      - run: npx eslint .
      - run: npx tsc --noEmit
      - name: lintpin on the demo crate, which has faults on purpose
        id: demo
        uses: ./
        with:
          working-directory: examples/demo
          fail-on: never
          max-annotations: 0
          json-file: demo.json
      - name: Check what it found
        env:
          ERRORS: ${{ steps.demo.outputs.errors }}
        run: |
          test "$ERRORS" = 1
          grep '"path":"examples/demo/src/discount.rs","line":2,' demo.json
