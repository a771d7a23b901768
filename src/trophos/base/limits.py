"""Sizes past which input is refused at once. All lie well above real use."""

SPECIES = 20_000
LINKS = 5_000_000
DENSE_SPECIES = 5_000  # for work that needs a full species-by-species matrix
NONLINEAR_SPECIES = 2_000  # with saturating rates or in `attractor`, which factorise it often
POOL = 20  # species in a step that solves every subset of them

FILE_BYTES = 512 * 2**20  # a web's file, after unpacking
SHEET_CELLS = 50_000_000
FILE_DEPTH = 100  # of elements within elements, or lists within lists, in a web's file
R_VALUES = 5_000_000  # texts in an R file, and numbers that it abbreviates as a sequence

YAML_BYTES = 2**20
YAML_VALUES = 500_000  # after aliases are expanded
YAML_DEPTH = 30

SWEEP_POINTS = 20_000
REPLICATES = 100_000_000  # in one study, over all its sweep points
SHARDS = 100_000  # in one study
