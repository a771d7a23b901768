"""Each part of Trophos beside a fair baseline. Run with `make bench`."""
