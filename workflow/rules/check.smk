rule check:
    """Measure one shard's webs and communities."""
    input:
        RUN.shard_inputs("check"),
    output:
        RUN.shard_file("check"),
    log:
        "logs/check/{plan}-{shard}.log",
    conda:
        "../../envs/trophos.yaml"
    resources:
        mem_mb=RUN.shard_memory("check"),
        runtime=RUN.shard_minutes("check"),
        disk_mb=1000,
    params:
        job=RUN.job("run_shard"),
        work=RUN.shard_message("check"),
    message:
        "{params.work}"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"
