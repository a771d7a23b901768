"""From a study file to a plan, and from a plan to tables."""
