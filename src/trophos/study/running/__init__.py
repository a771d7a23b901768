"""From a valid study to its tables: plans, shards and seeds."""
