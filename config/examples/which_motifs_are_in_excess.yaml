# Which patterns of three species does my web have more often than its degrees explain?
seed: 1
studies:
  motifs:
    replicates: 500
    generate: [{file: {path: webs/wood.csv}}, null_model]
    check: motifs
    sweep: {model: [observed, rewire]}
