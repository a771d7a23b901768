# Do more species persist when predators are much larger than their prey? (Brose et al. 2006)
# Large predators are also slow, so some that last to t = 2000 are still on their way out.
seed: 1
studies:
  persistence:
    replicates: 100
    generate:
      - niche: {species: 30, connectance: 0.15, require: [fed]}
      - body_masses
    simulate:
      - allometric_rates
      - integrate: {t_end: 2000, initial: 0.5, threshold: 1e-6, tolerance: 1e-6}
    sweep:
      ratio: {from: 0.1, to: 10000, steps: 11, scale: log}
      hill: [1, 1.2, 2]
