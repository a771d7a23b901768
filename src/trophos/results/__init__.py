"""Shards and Parquet tables on disk."""
