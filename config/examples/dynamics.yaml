studies:
  # Your own equations: a plant, a grazer and a predator, followed through time.
  chain:
    generate:
      community:
        growth: [1, -0.1, -0.1]
        interactions: [[-1, -1, 0], [0.5, 0, -1], [0, 0.5, 0]]
    simulate: {integrate: {initial: [0.5, 0.1, 0.01], t_end: 300}}
    check: [feasibility, stability, feasibility_volume]
    keep: [trajectory, lyapunov]

  # Rates under which a whole web coexists. Webs that lack niches are `failed` rows.
  constructed:
    replicates: 50
    generate: {niche: {species: 30, connectance: 0.12, require: [fed]}}
    simulate: sustainable_rates
    check: [feasibility, stability]
    sweep:
      efficiency: [0.2, 0.5, 1]

  # Random invaders, with extinctions.
  invasions:
    replicates: 10
    simulate: invasion_assembly
    sweep:
      self_limitation: [0, 0.01, 0.1]
    keep: [history, lifetimes]
