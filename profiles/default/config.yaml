# Snakemake reads this by itself, on a laptop and on a cluster.
scheduler: greedy # the default one spends longer choosing jobs than most take to run
rerun-incomplete: true # safe, since every file appears whole or not at all
show-failed-logs: true
quiet: [host, reason]
