"""The steps by the question that they answer. Wherever steps are listed, it is in this order."""

# Each question's steps, in words that spaces part. A test sees that every step is here once.
QUESTIONS = {
    "Where does my web come from?": "file catalog community",
    "What would a model web look like?": (
        "niche cascade random generalized_cascade nested_hierarchy generalized_niche "
        "multi_interval_niche multi_dimensional_niche preferential_preying layered paired_tree "
        "allometric_web adbm"
    ),
    "Is my web different from chance?": "null_model rewire",
    "What if the web were changed?": (
        "merge_trophic_species body_masses add_parasites add_generalist add_omnivory "
        "add_concomitant weak_links"
    ),
    "What is its structure?": (
        "structure level_measures degrees motifs centrality intervality modularity "
        "weighted_structure size_structure projection overlap"
    ),
    "Can its species coexist, whatever the rates?": "assembly_rules level_rules suggest_links",
    "Which rates should it have?": (
        "random_rates sustainable_rates allometric_rates thermal_rates nutrient_rates saturate "
        "overlap_competition random_matrix"
    ),
    "Is there an equilibrium, and is it stable?": (
        "feasibility stability feasibility_volume jacobian_rank uninvadable_equilibrium permanence"
    ),
    "What happens over time, and where does energy flow?": (
        "integrate attractor follow_resource energy_fluxes"
    ),
    "What if a species is lost, harvested or disturbed?": (
        "remove_species removals knockouts perturb press"
    ),
    "How does a community assemble?": (
        "tree_assembly sequential_addition invasion_assembly immigration_assembly assembly_graph"
    ),
    "What does theory predict?": "biodiversity_profile chain_perturbation random_overlap",
}
LISTED = " ".join(QUESTIONS.values()).split()
