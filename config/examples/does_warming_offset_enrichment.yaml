# How do warming and enrichment act together? (After Binzer et al. 2016.)
# Masses are in grams and time is in seconds: 3.2e13 is a million years,
# which large predators in the cold need to settle.
seed: 1
studies:
  warming:
    replicates: 30
    paired: true
    generate:
      - niche: {species: 30, connectance: 0.1, require: [fed]}
      - body_masses: {base: 0.01, spread: 0.5}
    simulate:
      - thermal_rates
      - integrate: {t_end: 3.2e13, threshold: 1e-12, tolerance: 1e-6}
    sweep:
      temperature: {from: 0, to: 40, steps: 9}
      capacity: [1, 2, 5, 10, 20]
