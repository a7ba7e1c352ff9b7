# To use these hooks: pipx install pre-commit && pre-commit install
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: make lint
        entry: make lint
        language: system
        pass_filenames: false
        always_run: true
        stages: [pre-commit]
      - id: test-fast
        name: make test-fast
        entry: make test-fast
        language: system
        pass_filenames: false
        always_run: true
        stages: [pre-push]
