# conda env create -f environment.yml, from a checkout. A test keeps this in step with pyproject.toml.
name: qmc-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<3.11
  - cloudpickle>=3.0
  - holoviews>=1.23
  - jupyterlab>=4.4
  - lazy-loader>=0.4
  - markdown-it-py>=3.0
  - mdit-py-plugins>=0.4
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - panel>=1.9.6,<1.12
  - param>=2.5,<2.6
  - scipy>=1.15
  - tornado>=6.4
  - tqdm>=4.66
  - pip
  - pip:
      - latex2mathml>=3.77
      - randomgen>=2.1
      - --editable .
