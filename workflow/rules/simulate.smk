rule simulate:
    """Give one shard's webs rates, or grow them."""
    input:
        RUN.shard_inputs("simulate"),
    output:
        RUN.shard_file("simulate"),
    log:
        "logs/simulate/{plan}-{shard}.log",
    conda:
        "../../envs/trophos.yaml"
    resources:
        mem_mb=RUN.shard_memory("simulate"),
        runtime=RUN.shard_minutes("simulate"),
        disk_mb=1000,
    params:
        job=RUN.job("run_shard"),
        work=RUN.shard_message("simulate"),
    message:
        "{params.work}"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"
