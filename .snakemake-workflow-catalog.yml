usage:
  mandatory-flags:
    desc: None. Install the agelife package beside Snakemake, and put each study in config/studies.
    flags: []
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
