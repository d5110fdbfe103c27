"""The limited things that itineraries share: racks, numbered by node, and then links."""

from collections import Counter

import numpy as np

from tplan.engine.auto.problem import Itinerary, Problem


class Resources:
    def __init__(self, problem: Problem, with_links: bool) -> None:
        self._first_link, self._with_links = problem.size, with_links
        racks = np.where(problem.can_host, problem.rack, np.inf)
        amounts = np.concatenate([racks, problem.link_capacity]) if with_links else racks
        self.limits: dict[int, float] = {
            resource: limit for resource, limit in enumerate(amounts.tolist()) if limit < np.inf
        }

    def used_by(self, itinerary: Itinerary) -> dict[int, int]:
        used: Counter[int] = Counter()
        for _, node, slots in itinerary.regenerations():
            used[node] += slots
        if self._with_links:
            for hop in itinerary.hops:
                for link in hop.route:
                    used[self._first_link + link] += hop.plane.channels
        return {resource: amount for resource, amount in used.items() if resource in self.limits}
