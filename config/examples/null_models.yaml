# How far is a web from each model? (After Williams and Martinez 2000.)
studies:
  pond_against_models:
    replicates: 300
    generate: [{file: {path: pond.csv}}, merge_trophic_species, {null_model: {require: [connected]}}]
    check: structure
    sweep:
      model: [observed, random, cascade, niche, nested_hierarchy]
