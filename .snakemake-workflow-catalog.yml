usage:
  mandatory-flags:
    desc: Give --cores, and --configfile for a study file of your own.
    flags: --cores 2
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
