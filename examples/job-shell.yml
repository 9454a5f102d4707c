# Makes lintpin the shell of every step. The steps themselves stay as they were.
name: check

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    defaults:
      run:
        shell: lintpin run {0}
    steps:
      - uses: OWNER/lintpin@v1
        with:
          install: true
      - uses: actions/checkout@v6
      - run: cargo clippy --all-targets
      - run: npm ci && npm test
