# dist/ is committed and needs no packages, so the hooks run it as a script with the Node on the PATH.
- id: lintpin
  name: lintpin
  description: Run the checks of lintpin.toml, with the staged changes as the diff.
  entry: dist/cli/index.js --staged
  language: script
  pass_filenames: false
  # A commit that only deletes files can break a build too.
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0

- id: lintpin-all
  name: lintpin (all files)
  description: Run every check of lintpin.toml on the whole project.
  entry: dist/cli/index.js
  language: script
  pass_filenames: false
  always_run: true
  minimum_pre_commit_version: 3.2.0
