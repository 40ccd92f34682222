# Used by agelife run --slurm, or by snakemake --profile workflow/profiles/slurm. Each rule sets its own memory and time.
executor: slurm
jobs: 100
# For the small steps, which stay on the submitting host.
local-cores: 2
# The plugin's own 40 s are longer than most studies take. It waits longer each time that it finds no job finished.
slurm-init-seconds-before-status-checks: 10
latency-wait: 60
