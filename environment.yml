# The environment of `make book` and `make test`, for conda and Binder.
name: pedlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[test]
