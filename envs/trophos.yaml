# conda env create -f envs/trophos.yaml, from the top of the checkout.
name: trophos
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e ..
