# What the jobs need under `--sdm conda`. Trophos itself comes from the installation that starts
# them. The four packages that can affect a number are pinned with ==, and plans are made for them.
name: trophos
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - numba==0.68.0
  - numpy==2.4.6
  - pyarrow==25.0.0
  - scipy==1.17.1
  - annotated-types>=0.7
  - charset-normalizer>=3.4
  - defusedxml>=0.7
  - jinja2>=3.1
  - markupsafe>=2.1.5
  - matplotlib-base>=3.10
  - networkx>=3.4
  - pandas>=2.3.3
  - pooch>=1.8
  - pydantic>=2.11
  - python-calamine>=0.4
  - rdata>=1.0
  - ruamel.yaml>=0.18
