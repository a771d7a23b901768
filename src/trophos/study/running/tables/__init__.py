"""From a study's shards to its Parquet tables."""
