# In a web with its own masses and biomasses: where does the energy flow, and whose loss costs most?
studies:
  fluxes:
    generate: {file: {path: lake.csv, species_table: lake_species.csv}}
    check: energy_fluxes
    keep: [species, links]
  # Time counts in the algae's generations, and a pike is 650 times slower.
  keystones:
    generate: {file: {path: lake.csv, species_table: lake_species.csv}}
    simulate:
      - allometric_rates
      - integrate: {t_end: 1e9, initial: 0.5, threshold: 1e-6}
    check: {knockouts: {t_end: 1e9, threshold: 1e-6}}
