# Run `pre-commit install` once. The hooks use the project's own scripts, and so its pinned tools.
repos:
  - repo: local
    hooks:
      - id: python
        name: ruff and import-linter
        entry: scripts/lint
        language: script
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
      - id: javascript
        name: ESLint
        entry: scripts/lint-js
        language: script
        files: \.js$
        pass_filenames: false
      - id: stored-formats
        name: Samples of stored formats are never edited
        entry: bash -c 'git diff --cached --diff-filter=MDR --exit-code --name-only -- "tests/data/stored-v*"'
        language: system
        always_run: true
        pass_filenames: false
