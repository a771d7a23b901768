seed: 2026
studies:
  richness:
    replicates: 1000
    simulate: tree_assembly
    check: [assembly_rules, feasibility]
    sweep:
      efficiency: [0.2, 0.5, 1.0]
      min_decay: [0.01, 0.02]
  one:
    replicates: 200
    simulate: {tree_assembly: {efficiency: 0.5}}
    check: [assembly_rules, feasibility]
    keep: [species, links, history]
