# pre-commit installs ruff itself. Keep its version equal to the `lint` extra's in
# pyproject.toml, so that these hooks and .ci/run agree.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: python
        additional_dependencies: &ruff ["ruff>=0.17,<0.18"]
        types_or: [python, pyi]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: python
        additional_dependencies: *ruff
        types_or: [python, pyi, markdown]
        require_serial: true
