# The second of two workflows. It may write, so it never checks out or runs the pull request's code.
name: publish

on:
  workflow_run:
    workflows: [check]
    types: [completed]

permissions:
  actions: read # the artifact
  contents: read # the lines of the test merge
  checks: write # check-run
  pull-requests: write # review and comment

jobs:
  clippy:
    if: ${{ github.event.workflow_run.conclusion == 'success' || github.event.workflow_run.conclusion == 'failure' }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: lintpin
          path: lintpin
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - uses: OWNER/lintpin@v1
        with:
          name: clippy
          input-file: lintpin/clippy.json
          format: lintpin
          check-run: true
          review: true
          comment: true
          # This job's own annotations would land on the default branch.
          max-annotations: 0
