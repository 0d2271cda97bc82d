# For conda and Binder. The dependencies themselves are listed once, in pyproject.toml.
name: seir-course
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .
