# How complex can a random community be and still be stable, for each kind of interaction?
seed: 1
studies:
  may:
    replicates: 20
    paired: true
    simulate: {random_matrix: {species: 60, connectance: 0.25}}
    check: stability
    sweep:
      kind: [random, predator_prey, mixture, competition, mutualism]
      sigma: {from: 0.04, to: 1.25, steps: 22, scale: log}
