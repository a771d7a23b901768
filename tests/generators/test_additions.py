import numpy as np
import pytest

from tests.helpers import step
from tests.twins import parasites
from trophos.generators.additions import with_parasites
from trophos.generators.picks import LARGEST_POOL, LARGEST_SAMPLE, distinct_picks


@pytest.mark.parametrize("largest_pool", [1, 5, 60, LARGEST_POOL, 3 * LARGEST_POOL])
@pytest.mark.parametrize("largest_sample", [0, 1, LARGEST_SAMPLE, 1000])
def test_distinct_picks_are_those_of_choice(largest_pool, largest_sample):
    fast, slow, sizes = (np.random.default_rng(seed) for seed in (1, 1, 2))
    for _ in range(10):
        pools = sizes.integers(largest_pool, size=8, endpoint=True)
        counts = sizes.integers(np.minimum(pools, largest_sample), endpoint=True)
        samples = [
            slow.choice(*sample, replace=False) for sample in zip(pools, counts, strict=True)
        ]
        assert distinct_picks(fast, pools, counts).tolist() == np.concatenate(samples).tolist()
        assert fast.bit_generator.state == slow.bit_generator.state


@pytest.mark.parametrize("hosts", ["any", "same_level", "upper"])
@pytest.mark.parametrize("hyper", [0.0, 0.2])
@pytest.mark.parametrize(("count", "links"), [(1, 2), (20, 20), (20, 70), (20, 240)])
def test_parasites_get_the_hosts_that_the_twin_gives(count, links, hosts, hyper):
    for seed in range(5):
        web = step("layered")(np.random.default_rng(seed), levels=[4, 30, 25, 9], links=200).subject
        grown = with_parasites(web, np.random.default_rng(seed), count, links, hosts, hyper)
        added = list(zip(grown.resources, grown.consumers, strict=True))[web.link_count :]
        rng = np.random.default_rng(seed)
        assert added == parasites.added_links(web, rng, count, links, hosts, hyper)
