# In a web with its own masses and biomasses: where does the energy flow, and whose loss costs most?
studies:
  fluxes:
    generate: {file: {path: lake.csv, species_table: lake_species.csv}}
    check: energy_fluxes
    keep: [species, links]
  keystones:
    replicates: 20
    generate: {file: {path: lake.csv, species_table: lake_species.csv}}
    simulate:
      - allometric_rates
      - integrate: {t_end: 1e6}
    check: {knockouts: {t_end: 1e6}}
