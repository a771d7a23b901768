# Which patterns of three species does my web have more often than its degrees explain?
seed: 1
studies:
  motifs:
    replicates: 500
    generate: [{file: {path: bay.csv}}, {null_model: {require: [fed]}}]
    check: motifs
    sweep: {model: [observed, rewire]}
