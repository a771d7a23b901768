"""The terms of a community's equations that are not Lotka-Volterra's."""

from dataclasses import dataclass

import numpy as np

from trophos.base.types import Bools, Floats, Ints
from trophos.model.subsets import Kept


@dataclass(frozen=True, eq=False)
class Response:
    """Saturating links. Along one, from resource i to consumer j, the biomass eaten per time is

        F_ij = a_ij B_i^q_j B_j / (1 + c_j B_j + Σ_k h_kj a_kj B_k^q_j)

    and j gains e_ij F_ij. Each link has an `attack` a, a `handling` h and an `efficiency` e.
    Each population has a `hill` exponent q and an `interference` c.
    """

    resources: Ints
    consumers: Ints
    attack: Floats
    handling: Floats
    efficiency: Floats
    hill: Floats
    interference: Floats

    def fits(self, size: int) -> bool:
        """Say whether these are links among so many populations, each listed once."""
        of_links = self.resources, self.consumers, self.attack, self.handling, self.efficiency
        if len(set(map(len, of_links))) > 1 or {len(self.hill), len(self.interference)} != {size}:
            return False
        ends = np.append(self.resources, self.consumers)
        once = np.diff(np.sort(self.resources * size + self.consumers)).all()
        return bool(once and ((ends >= 0) & (ends < size)).all() and (self.hill >= 1).all())

    def within(self, kept: Kept) -> "Response":
        """Keep the marked populations, and the links among them at the rates that they have."""
        links, resources, consumers = kept.pairs(self.resources, self.consumers)
        return Response(
            resources,
            consumers,
            self.attack[links],
            self.handling[links],
            self.efficiency[links],
            self.hill[kept.places],
            self.interference[kept.places],
        )


@dataclass(frozen=True, eq=False)
class Pools:
    """Nutrients N, which are the last populations. Their growth rate is -D, the turnover.

        dN_n/dt = D (S_n - N_n) - Σ_i v_ni u_i G_i B_i,  with G_i = min over n of N_n / (K_ni + N_n)

    and population i grows by u_i G_i B_i. Each nutrient has a `supply` S, and each population an
    `uptake` u. `half_saturation` K and `content` v hold a row for each nutrient, end to end.
    """

    supply: Floats
    uptake: Floats
    half_saturation: Floats
    content: Floats

    def fits(self, size: int) -> bool:
        """Say whether the arrays are of so many populations."""
        entries = {len(self.half_saturation), len(self.content)}
        return len(self.supply) <= len(self.uptake) == size and entries == {size * len(self.supply)}

    def within(self, kept: Bools) -> "Pools":
        """Keep the marked populations."""
        nutrients = kept[len(kept) - len(self.supply) :]
        entries = np.outer(nutrients, kept).ravel()
        return Pools(
            self.supply[nutrients],
            self.uptake[kept],
            self.half_saturation[entries],
            self.content[entries],
        )
