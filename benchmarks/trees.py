import numpy as np

from benchmarks.timing import Result, race
from tests.twins import trees as plain
from trophos.assembly.tree import assemble_tree


def numpy_tree(rng):
    assert len(plain.assemble(rng, 1.0, 0.01)[0]) == 99


def results():
    rng = np.random.default_rng(0)

    def tree(min_decay):
        return assemble_tree(rng, efficiency=1.0, min_decay=min_decay)

    made = tree(0.01)
    resource = np.full(99, -1)
    resource[made.web.consumers] = made.web.resources
    for size in range(1, 99):  # the baseline admits each of our additions, at the same decay rate
        hosts, rates = plain.admitted(resource[:size], made.decay[:size], 1.0, 0.01)
        assert np.isclose(rates[hosts == resource[size]].item(), made.decay[size])
    assert tree(0.001).web.richness == 999
    small, large, baseline = race(lambda: tree(0.01), lambda: tree(0.001), lambda: numpy_tree(rng))
    yield Result("one 99-species tree", "NumPy, one inverse per addition", small, baseline, 300)
    yield Result("a 999-species tree", "our 99-species tree", large, small, 100, growth=True)
