"""A slow, plain twin of the assembly graph and of permanence, for dx/dt = x (r + Ax)."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

TINY = 1e-10


def equilibria(growth, matrix):
    """Map each feasible subset, the empty one too, to the densities of the whole pool."""
    found = {frozenset(): np.zeros(len(growth))}
    for size in range(1, len(growth) + 1):
        for members in map(list, combinations(range(len(growth)), size)):
            block = matrix[np.ix_(members, members)]
            densities = np.zeros(len(growth))
            if np.linalg.matrix_rank(block) == size:
                densities[members] = np.linalg.solve(block, -growth[members])
                if densities[members].min() > TINY * densities.max():
                    found[frozenset(members)] = densities
    return found


def invasion_rates(growth, matrix, densities):
    """Give each species' growth per head, with ties and residents at exactly zero."""
    rates = growth + matrix @ densities
    tied = abs(rates) <= TINY * (abs(growth) + abs(matrix) @ densities)
    return np.where(tied | (densities > 0), 0.0, rates)


def where(flags):
    return frozenset(np.flatnonzero(flags).tolist())


def is_unstable(matrix, densities):
    jacobian = densities[:, None] * matrix
    return np.linalg.eigvals(jacobian).real.max() > 1e-9 * abs(jacobian).max()


def settle(growth, matrix, densities, invader):
    """Add a rare invader and integrate log densities; give NaNs if they blow up."""
    end = densities.copy()
    end[invader] = 1e-6
    here = end > 0

    def slope(_, logs):
        return growth[here] + matrix[np.ix_(here, here)] @ np.exp(np.minimum(logs, 50))

    def blown_up(_, logs):
        return logs.max() - 25

    blown_up.terminal = True
    start = np.log(end[here])
    path = solve_ivp(slope, (0, 1e4), start, "LSODA", events=blown_up, rtol=1e-8, atol=1e-8)
    end[here] = np.exp(path.y[:, -1]) if path.status == 0 else np.nan
    return end


def assembly_graph(growth, matrix):
    """Let every invader into every state, and count what the resulting graph holds."""
    states = {s: x for s, x in equilibria(growth, matrix).items() if not is_unstable(matrix, x)}
    invaders = {s: where(invasion_rates(growth, matrix, x) > 0) for s, x in states.items()}
    masks = {state: sum(2**member for member in state) for state in states}
    transitions = {}
    integrated = 0
    for state, densities in states.items():
        for invader in invaders[state]:
            present = state | {invader}
            ends = [end for end in states if end <= present and not invaders[end] & present]
            if len(ends) > 1:  # the match is loose, since ties make the approach slow
                integrated += 1
                last = settle(growth, matrix, densities, invader)
                ends = [end for end in ends if np.allclose(last, states[end], 0.1, 1e-3)]
            transitions[masks[state], invader] = masks[ends[0]] if ends else None
    edges = [(start, end) for (start, _), end in transitions.items() if end is not None]
    graph = nx.DiGraph(edges)
    graph.add_nodes_from(masks.values())
    reachable = nx.descendants(graph, 0) | {0}
    stuck = {start for (start, _), end in transitions.items() if end is None}
    end_cycles = [p for p in nx.attracting_components(graph) if len(p) > 1 and not p & stuck]
    end_states = {masks[state] for state in states if not invaders[state]}
    return {
        "state_count": len(states),
        "transition_count": len(edges),
        "reachable_count": len(reachable),
        "end_state_count": len(end_states),
        "reachable_end_count": len(end_states & reachable),
        "cycle_count": sum(len(part) > 1 for part in nx.strongly_connected_components(graph)),
        "end_cycle_count": len(end_cycles),
        "integrated_count": integrated,
        "unresolved_count": len(transitions) - len(edges),
        "transitions": transitions,
    }


def margin(rates):
    """Find the weights on species that make the least weighted invasion rate largest."""
    count, size = rates.shape
    rows = np.column_stack([-rates, np.ones(count)])
    bounds = [(0, None)] * size + [(None, None)]
    return -linprog([0] * size + [-1], rows, np.zeros(count), [[1] * size + [0]], [1], bounds).fun


def is_bounded(growth, matrix):
    """Say whether self-limitation outweighs all gains, or some weighted total cannot gain."""
    unit = np.eye(len(growth))
    own = np.diag(matrix)
    if np.linalg.eigvals(np.where(unit, matrix, matrix.clip(0))).real.max() < -TINY:
        return True
    pairs = [unit[i] * matrix[i, j] + unit[j] * matrix[j, i] for i, j in np.ndindex(matrix.shape)]
    weights = linprog(np.ones(len(growth)), pairs, np.zeros(len(pairs)), bounds=(1, None))
    return bool(weights.success and all((own < 0) | ((own == 0) & (growth < 0))))


def permanence(growth, matrix):
    """Judge from the equilibria on the boundary whether all species last together."""
    pool = frozenset(range(len(growth)))
    feasible = equilibria(growth, matrix)
    rates = {s: invasion_rates(growth, matrix, x) for s, x in feasible.items() if s != pool}
    rising = {s: where(rates[s] > 0) for s in rates}
    falling = {s: where(rates[s] < 0) for s in rates}
    pairs = permutations(rates, 2)
    edges = [(u, v) for u, v in pairs if v - u <= rising[u] and u - v <= falling[v]]
    acyclic = nx.is_directed_acyclic_graph(nx.DiGraph(edges))
    untied = all(s | rising[s] | falling[s] == pool for s in rates)
    uninvadable = sum(s | falling[s] == pool for s in rates)
    best = margin(np.array(list(rates.values())))
    bounded = is_bounded(growth, matrix)
    verdict = "permanent" if bounded and (best > TINY or (acyclic and untied)) else "undecided"
    if pool not in feasible or uninvadable or (len(pool) <= 3 and best < -TINY):
        verdict = "impermanent"
    return {
        "boundary_count": len(rates),
        "uninvadable_count": uninvadable,
        "permanence_margin": best,
        "invasion_edge_count": len(edges),
        "invasion_graph_acyclic": acyclic,
        "proven_bounded": bounded,
        "permanence": verdict,
    }
