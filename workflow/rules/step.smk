# What all steps share. Each one takes this rule, and adds its files and its script.
# A cluster takes longer to notice a finished job than most steps take, so they are local, or in the group "fit".

ENVIRONMENT = str(BUNDLE / "envs/environment.yaml")
COMMAND = "{params.command:q} {params.job_file:q} > {log:q}"


rule _step:
    log:
        "logs/step.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
    shell:
        COMMAND
