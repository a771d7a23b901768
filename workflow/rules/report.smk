rule report:
    """Write the one-page report and, for the papers, their figures and claims."""
    input:
        RUN.all_figures,
    output:
        page=RUN.report,
        stamp=RUN.report_stamp,
    log:
        "logs/report.log",
    localrule: True
    conda:
        "../../envs/trophos.yaml"
    params:
        job=RUN.job("report"),
        contents=RUN.report_contents,
    message:
        "write the report"
    shell:
        "{params.job:q} {output.page:q} {output.stamp:q} {params.contents:q} >{log:q} 2>&1"
