rule retrieve:
    """Fetch a published data file once, here, since compute nodes often have no network."""
    output:
        RUN.download_file,
    log:
        "logs/retrieve/{file}.log",
    localrule: True
    conda:
        "../../envs/trophos.yaml"
    params:
        job=RUN.job("retrieve"),
    message:
        "retrieve {wildcards.file}"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"
