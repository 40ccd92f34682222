# The workflow holds a lock of its own, which a killed run cannot leave behind.
nolock: true
rerun-incomplete: true
keep-going: true
# The default solver takes longer to plan these small jobs than they take to run.
scheduler: greedy
# The receipts cover each job's params. Snakemake's own check of them would import pandas for every run.
rerun-triggers: [mtime, input, code, software-env]
