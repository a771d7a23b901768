"""Turn the feeding links of a Lotka-Volterra community into saturating ones."""

from dataclasses import replace

import numpy as np

from trophos.base.types import Floats
from trophos.model.community import Community
from trophos.model.nonlinear import Response


def saturated(community: Community, handling: Floats, hill: Floats) -> Community:
    """Move each link that harms its resource and feeds its consumer out of the matrix A.

    `handling` and `hill` hold each species' value as a consumer.
    """
    web = community.web
    matrix = community.interactions
    loss, gain = matrix[web.resources, web.consumers], matrix[web.consumers, web.resources]
    feeding = (loss < 0) & (gain > 0)
    resources, consumers = web.resources[feeding], web.consumers[feeding]
    matrix[resources, consumers] = matrix[consumers, resources] = 0
    rows, columns = np.nonzero(matrix)
    size = len(community.growth)
    response = Response(
        resources,
        consumers,
        attack=-loss[feeding],
        handling=handling[consumers],
        efficiency=gain[feeding] / -loss[feeding],
        hill=np.append(hill, np.ones(size - web.richness)),
        interference=np.zeros(size),
    )
    strengths = matrix[rows, columns]
    return replace(community, rows=rows, columns=columns, strengths=strengths, response=response)
