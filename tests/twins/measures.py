"""Slow, obvious twins of the measures of structure."""

TRIADS = {
    "chain": "021C", "omnivory": "030T", "loop": "030C", "shared_prey": "021D",
    "shared_predator": "021U", "mutual_shared_prey": "120D", "mutual_shared_predator": "120U",
    "mutual_one_prey": "111D", "mutual_one_predator": "111U", "mutual_loop": "120C",
    "all_mutual": "300", "two_mutual_closed": "210", "two_mutual_open": "201",
}  # fmt: skip
