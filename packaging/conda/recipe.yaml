# Build it from the project's root with: rattler-build build --recipe packaging/conda --channel conda-forge
package:
  name: meshz
  version: 1.2.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  python:
    version_independent: true
  script:
    file: build.sh

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ stdlib('c') }}
    - go-nocgo >=1.26
    - pkg-config
  host:
    - hdf5 2.*
    - python
    - pip
  run:
    - python >=3.9
  ignore_run_exports:
    by_name:
      - python
      - python_abi

tests:
  - script:
      - meshz sample -o ocean.nc
      - meshz compress --rel 1e-3 -o small.nc ocean.nc
      - python -c "import meshz; meshz.verify('ocean.nc', 'small.nc')"

about:
  summary: Error-bounded lossy compression for simulation output on unstructured meshes
  license: MIT
  license_file:
    - LICENSE
    - licences/
