# The pins are those of constraints.txt, and a test keeps them so. After creating it: pip install --no-deps .
name: agelife
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - filelock==4.6.2
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pydantic==2.14.4
      - pygments==2.21.0
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - scipy==1.17.1
      - snakemake==9.27.2
      - xlrd==2.0.2
      - xlsxwriter==3.3.6
