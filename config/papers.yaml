# The figures and claims of four papers:  snakemake --cores 2 --configfile config/papers.yaml
# For a quick trial, add:  --config max_replicates=5
# Each study stands alone, so copy any of them into a file of your own.
seed: 2026
papers: [haerter2016, haerter2017, palamara2011, bastolla2005]
studies:
  # ---- Haerter, Mitarai and Sneppen 2016: assembly rules ----

  # Fig. 2. Random counts at two, three and four levels, with every possible link.
  level_counts:
    replicates: 3000
    check: [{level_rules: {nutrients: shared}}, {assembly_rules: {nutrients: shared}}]
    sweep:
      generate:
        - layered: {levels: [1, 1], max_levels: [10, 10]}
        - layered: {levels: [1, 1, 1], max_levels: [10, 10, 10]}
        - layered: {levels: [1, 1, 1, 1], max_levels: [10, 10, 10, 10]}

  # Fig. 3. The paper gives the decay rates but not the tree; this is one of eleven that fit.
  eight_additions:
    simulate:
      sequential_addition:
        resources: [0, 1, 0, 3, 2, 1, 4, 7]
        decay: [0.1, 0.1, 0.16, 0.1, 0.12, 0.15, 0.1, 0.1]
    check: [feasibility, stability]
    keep: [trajectory, lyapunov]

  # Fig. 5f. Seven estuaries without and with parasites, and what each removal does.
  estuaries:
    generate: catalog
    check: [assembly_rules, level_rules, removals]
    sweep:
      web: &estuaries [bahia_falsa, carpinteria, punta_banda, flensburg, otago, sylt, ythan]
      version: [free, par]
    keep: removals

  # Fig. 5f. The same with concomitant links, none or a random fifth of them two-way.
  concomitant:
    replicates: 100
    generate: {catalog: {version: parcon}}
    check: assembly_rules
    sweep: {web: *estuaries, symmetric: [0, 0.2]}

  # The free-living webs against models with as many species and links.
  estuary_models:
    replicates: 200
    generate: [catalog, null_model]
    check: [assembly_rules, {structure: {max_chain_steps: 0}}]
    sweep: {web: *estuaries, model: [observed, niche, cascade]}

  # Fig. 5a to c. One web of each kind, kept whole.
  bahia_falsa:
    generate: [{catalog: {web: bahia_falsa}}, null_model]
    check: assembly_rules
    sweep: {model: [observed, niche, cascade]}
    keep: [species, links]

  # Fig. 6. Parasites on an average web with sharp levels.
  parasites:
    replicates: 300
    generate: [&average {layered: {levels: [9, 41, 35, 25], links: 994}}, {add_parasites: {count: 47}}]
    check: assembly_rules
    sweep:
      hosts: [any, same_level, upper]
      hyperparasitism: [0, 0.05]
      links_per_parasite: [1, 1.5, 2, 3, 5, 7, 10, 15, 20]

  # Omnivory on the same web, by any consumer or only by those at level 3.
  omnivory:
    replicates: 300
    generate: [*average, add_omnivory]
    check: assembly_rules
    sweep:
      at_level: [null, 3]
      count: [0, 5, 10, 15, 20, 30, 50]

  # ---- Haerter, Mitarai and Sneppen 2017: construction of stable webs ----

  # Fig. 3a to c. One web, with every density after every addition.
  growing_web:
    simulate: tree_assembly
    keep: history

  # Fig. 3d and e. Many webs, stopped at each size.
  growth:
    replicates: 200
    simulate: tree_assembly
    check: [feasibility, stability]
    sweep:
      efficiency: [0.5, 1.0]
      max_species: {from: 1, to: 49, steps: 49}

  # Figs 4 and 5. Saturated webs.
  saturation:
    replicates: 2000
    simulate: tree_assembly
    check: [assembly_rules, feasibility]
    sweep:
      min_decay: [0.01, 0.02]
      efficiency: {from: 0.1, to: 1, steps: 10}

  # When can a grazer join a producer?
  second_species:
    simulate: {sequential_addition: {resources: [0, 1]}}
    sweep:
      decay: [[0.1, 0.5], [0.1, 0.8], [0.1, 0.95], [0.5, 0.3], [0.5, 0.7], [0.5, 1.2], [0.5, 1.6]]

  # A feasible tree that oscillates for ever: two producers, each with one grazer.
  two_grazers:
    generate:
      community:
        growth: [0.9, 0.9, -0.1, -0.1]
        interactions: [[-1, -1, -1, 0], [-1, -1, 0, -1], [1, 0, 0, 0], [0, 1, 0, 0]]
    check: [feasibility, stability]

  # Fig. 6. One large web with weak links between all species.
  weak_web:
    simulate: [{tree_assembly: {min_decay: 0.01}}, {weak_links: {strength: 0.001}}]
    check: feasibility
    keep: [species, links]

  # How strong may weak links be? `min_decay` is 0.02.
  weak_links:
    replicates: 400
    simulate: [tree_assembly, weak_links]
    check: [feasibility, stability]
    sweep:
      efficiency: [0.5, 1.0]
      between: [adjacent, all]
      strength: [0.0002, 0.0006, 0.002, 0.006, 0.02, 0.06]

  # ---- Palamara, Zlatić, Scala and Caldarelli 2011: overlap graphs ----

  # Fig. 3. The overlap graphs of seven classic webs.
  classic_webs:
    generate: [catalog, merge_trophic_species]
    check: projection
    sweep:
      web: &classic [skipwith, little_rock, bridge_brook, chesapeake, ythan_classic, coachella, st_martin]
    keep: projection

  # Each against models with as many species and links.
  classic_models:
    replicates: 200
    generate: [catalog, merge_trophic_species, null_model]
    check: projection
    sweep: {web: *classic, model: [observed, niche, random]}

  # Fig. 4. The models against mean degree.
  overlap_curves:
    replicates: 200
    check: projection
    sweep:
      generate: [{niche: {species: 40}}, {random: {species: 40}}]
      connectance: {from: 0.03, to: 0.3, steps: 10}

  # The dynamics on the classic webs, from random starts.
  classic_dynamics:
    replicates: 20
    generate: catalog
    simulate: [overlap_competition, {integrate: {t_end: 100000}}]
    sweep: {web: *classic}

  # Fig. 5. Stability against complexity, with and without the paper's filter on renewability.
  complexity:
    replicates: 500
    generate: {niche: {species: 50}}
    simulate: [overlap_competition, {integrate: {t_end: 100000}}]
    sweep:
      require: [[], [renewable]]
      connectance: {from: 0.01, to: 0.12, steps: 12}

  # ---- Bastolla, Lässig, Manrubia and Valleriani 2005: immigration and speciation ----

  # Figs 1 to 3. The paper's four settings. The range of mutations can be read in two ways.
  speciation:
    replicates: 16
    sweep:
      simulate:
        - immigration_assembly: {events: 10000, p_copy: 0, p_delete: 0.2}
        - immigration_assembly: {events: 10000, p_copy: 0.4, p_delete: 0.6}
        - immigration_assembly: {events: 10000, p_copy: 0.8, p_delete: 0}
        - immigration_assembly: {events: 10000, p_copy: 0.72, p_delete: 0.2, p_new: 0.3}
      mutation_range: [signed, positive]
    keep: [productivity, overlaps, profile]

  # Richness against the share of links that daughters inherit.
  inheritance:
    replicates: 12
    simulate: {immigration_assembly: {events: 10000}}
    sweep:
      mutation_range: [signed, positive]
      p_copy: [0, 0.2, 0.4, 0.6, 0.7, 0.8]

  # Richness against the rate of immigration.
  immigration:
    replicates: 12
    simulate: {immigration_assembly: {events: 10000}}
    sweep:
      interval: {from: 0.01, to: 10, steps: 7, scale: log}

  # Richness against the resource's capacity over the extinction threshold.
  supply:
    replicates: 12
    simulate: {immigration_assembly: {events: 10000}}
    sweep:
      supply: {from: 100, to: 100000, steps: 7, scale: log}

  # Species-area curves, with immigration constant or rising as the square root of the area.
  area:
    replicates: 12
    sweep:
      simulate:
        - immigration_assembly: {events: 10000, base_rate: 1, area_rate: 0}
        - immigration_assembly: {events: 10000, base_rate: 0, area_rate: 1}
      area: {from: 0.1, to: 100, steps: 7, scale: log}

  # Fig. 3. Predation overlap in three field webs.
  field_overlap:
    check: overlap
    sweep:
      generate:
        - catalog: {web: little_rock}
        - catalog: {web: silwood}
        - catalog: {web: ythan, version: par}
    keep: overlaps

  # Section 5. The biodiversity profile, over a range of its parameters.
  profile:
    simulate: biodiversity_profile
    sweep:
      model: [closed_form, mean_field]
      links: [random, clustered]
      competition: [0.5, 0.7, 0.9]
      variability: [0.03, 0.1, 0.2]

  # Section 6. Amplification along a chain.
  chain:
    simulate: {chain_perturbation: {levels: 10}}
    sweep:
      supply: [100, 1000, 10000]
