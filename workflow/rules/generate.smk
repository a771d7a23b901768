rule generate:
    """Make or read the webs of one shard."""
    input:
        RUN.shard_inputs("generate"),
    output:
        RUN.shard_file("generate"),
    log:
        "logs/generate/{plan}-{shard}.log",
    conda:
        "../../envs/trophos.yaml"
    resources:
        mem_mb=RUN.shard_memory("generate"),
        runtime=RUN.shard_minutes("generate"),
        disk_mb=1000,
    params:
        job=RUN.job("run_shard"),
        work=RUN.shard_message("generate"),
    message:
        "{params.work}"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"
