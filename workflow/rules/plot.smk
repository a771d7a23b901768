rule plot:
    """Draw a study's figures from its tables."""
    input:
        RUN.current_stamp,
    output:
        report(
            directory(RUN.figure_folder),
            patterns=["{figure}.png"],
            category="{study}",
            labels={"figure": "{figure}"},
        ),
    log:
        "logs/plot/{study}.log",
    localrule: True
    conda:
        "../../envs/trophos.yaml"
    params:
        job=RUN.job("plot"),
        code=RUN.drawing_code,
    message:
        "{wildcards.study}: draw the figures"
    shell:
        "{params.job:q} {output:q} >{log:q} 2>&1"
