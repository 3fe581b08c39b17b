# conda env create --file environment.yml: the environment that `make` builds, from the same lock.
name: compendium
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
