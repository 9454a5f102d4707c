# Runs clippy on several systems and toolchains, and reports each finding once.
name: clippy

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  leg:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        rust: [stable, beta]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install ${{ matrix.rust }} --profile minimal --component clippy
      - uses: OWNER/lintpin@v1
        with:
          command: cargo +${{ matrix.rust }} clippy --workspace --all-targets
          # The file's name becomes the leg's name.
          json-file: reports/${{ matrix.os }}-${{ matrix.rust }}.json
          max-annotations: 0
          summary: false
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: lintpin-${{ matrix.os }}-${{ matrix.rust }}
          path: reports
          if-no-files-found: error
          overwrite: true

  report:
    needs: leg
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      # Optional. With it, findings on changed lines come first, and annotations follow the pull request's own lines.
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          pattern: lintpin-*
          path: reports
          merge-multiple: true
      - uses: OWNER/lintpin@v1
        with:
          name: clippy
          input-file: reports/**/*.json
          format: lintpin
      # A leg that died before lintpin ran left no report to say so.
      - name: Fail if a leg failed
        if: ${{ needs.leg.result != 'success' }}
        run: exit 1
