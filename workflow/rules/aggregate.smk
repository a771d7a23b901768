rule aggregate:
    """Stream a study's shards into its Parquet tables.

    The declared output is a stamp, named after the plan. Snakemake deletes outputs before it runs
    a job, and the earlier tables must stay until the new ones are whole.
    """
    input:
        RUN.study_shards,
    output:
        RUN.stamp_file,
    log:
        "logs/aggregate/{study}-{plan}.log",
    conda:
        "../../envs/trophos.yaml"
    resources:
        mem_mb=RUN.aggregate_memory,
        runtime=RUN.aggregate_minutes,
        disk_mb=1000,
    params:
        job=RUN.job("aggregate"),
    message:
        "{wildcards.study}: write the tables"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"


rule table:
    """Let one table be asked for by name, here or by another workflow."""
    input:
        RUN.current_stamp,
    output:
        update(RUN.table_file),
    log:
        "logs/table/{study}-{table}.log",
    localrule: True
    conda:
        "../../envs/trophos.yaml"
    shell:
        "(ls {output:q} && touch {output:q}) >{log:q} 2>&1"
