# Conda supplies Python; pip supplies the rest, from pyproject.toml.
name: ratestudy
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
  - pip: ["-c constraints.txt", "-e .[dev]"]
