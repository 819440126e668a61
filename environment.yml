# conda env create -f environment.yml, from a checkout. A test keeps this in step with pyproject.toml.
name: qmc-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<3.11
  - cloudpickle>=3.0
  - jupyterlab>=4.4
  - lazy-loader>=0.4
  - llvmlite>=0.44
  - markdown-it-py>=3.0
  - mdit-py-plugins>=0.4
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1,<3.2
  - pandas>=2.2
  - scipy>=1.15,<1.19
  - tornado>=6.4
  - tqdm>=4.66
  - pip
  # Panel and Param come from pip, since conda-forge's may be too old, and HoloViews would bring those along.
  - pip:
      - holoviews>=1.23,<1.24
      - latex2mathml>=3.77
      - panel>=1.9.6,<1.12
      - param>=2.5,<2.6
      - randomgen>=2.1
      - --editable .
