"""Each paper's figures and claims, drawn and judged from the tables of config/papers.yaml."""

REQUIRED_STUDIES: dict[str, tuple[str, ...]] = {}
