# snakemake --profile profiles/slurm --configfile study.yaml
# Copy this folder, and fill in the account and partition that your cluster gave you.
executor: slurm
jobs: 200 # in the queue at once
local-cores: 1 # for downloads, figures and the report, which stay on the login node
retries: 2 # each retry asks for twice the memory and time
keep-going: true
latency-wait: 60
config:
  - shard_seconds=600 # minutes of work in a job; no number depends on it
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
