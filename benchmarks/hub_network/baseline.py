"""The textbook flow model of single allocation: each origin's traffic flows between the hubs.

It lets traffic pass through further hubs, so it is exact only under the triangle inequality.
"""

from functools import partial
from itertools import permutations, product

from ortools.math_opt.python import mathopt

from airopt.problems.hub_network import HubNetworkProblem
from benchmarks.race import race, solve_mathopt


def flow_model(problem):
    assert problem.allocation == "single"
    assert all(node.candidate and not node.fixed_hub for node in problem.nodes)
    flow, distance = problem.flow_matrix().tolist(), problem.distance_matrix().tolist()
    model, nodes = mathopt.Model(), range(len(flow))
    add, total, costs = model.add_linear_constraint, mathopt.fast_sum, []
    allocated = {pair: model.add_binary_variable() for pair in product(nodes, nodes)}
    if problem.hubs:
        add(total(allocated[hub, hub] for hub in nodes) == problem.hubs)
    for node in nodes:
        sent, received = sum(flow[node]), sum(row[node] for row in flow)
        carried = {link: model.add_variable(lb=0) for link in permutations(nodes, 2)}
        add(total(allocated[node, hub] for hub in nodes) == 1)
        for hub in nodes:
            others = [other for other in nodes if other != hub]
            leaving = total(carried[hub, other] - carried[other, hub] for other in others)
            delivered = total(flow[node][end] * allocated[end, hub] for end in nodes)
            add(leaving == sent * allocated[node, hub] - delivered)
            if hub != node:
                add(allocated[node, hub] <= allocated[hub, hub])
            access = problem.collection * sent * distance[node][hub]
            access += problem.distribution * received * distance[hub][node]
            costs.append(access * allocated[node, hub])
        costs.append(problem.nodes[node].fixed_cost * allocated[node, node])
        costs += [problem.transfer * distance[a][b] * each for (a, b), each in carried.items()]
    model.minimize(total(costs))
    return model


def solve_flow_model(problem, solver, seconds, target=None):
    """The least cost found and the solver's seconds, model building apart. Stops at `target`."""
    model = flow_model(HubNetworkProblem.model_validate(problem))
    return solve_mathopt(model, solver, seconds, target)


def textbook_flow_model(result, cap_seconds):
    solve = partial(solve_flow_model, result.request["problem"])
    return race(solve, result.values[0], result.best_seconds, cap_seconds)
