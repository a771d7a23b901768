# If the species of a pool arrive one at a time, where can assembly end, and can all persist?
seed: 1
studies:
  # Five invented competitors. The first three beat one another in a circle.
  pool:
    generate:
      community:
        growth: [1, 1, 1, 1, 1]
        interactions:
          - [-1.0, -0.6, -1.5, -1.4, -0.3]
          - [-1.5, -1.0, -0.6, -1.4, -0.3]
          - [-0.6, -1.5, -1.0, -1.4, -0.3]
          - [-1.2, -1.2, -1.2, -1.0, -0.4]
          - [-1.1, -1.1, -1.1, -0.5, -1.0]
    check: [assembly_graph, permanence]
    keep: [states, transitions]

  # How often does the order of arrival matter, as competition grows stronger?
  random_pools:
    replicates: 100
    simulate: {random_matrix: {kind: competition, species: 6, connectance: 1}}
    check: [assembly_graph, permanence]
    sweep: {sigma: [0.2, 0.4, 0.8, 1.6]}
