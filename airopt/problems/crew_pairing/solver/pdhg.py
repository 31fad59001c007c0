"""The master's linear program by primal-dual hybrid gradient, with reflected Halpern steps.

After Lu and Yang (2024), with the diagonal steps of Pock and Chambolle (2011). Here a column's step
also grows with its value, which lets the duals move faster past the many columns that stay at 0.
It restarts from any point, and its duals stay near the last round's, which steadies the pricing.
"""

from typing import Any, NamedTuple

import numpy as np

from airopt.solving.arrays import Floats
from airopt.solving.backends.compiled import kernel


class Program(NamedTuple):
    """Minimise costs x, with x >= 0. The first `flights` rows are sums of ones that equal 1.

    The others have `amounts`, and may pass their `limits` at the price `most_price`.
    """

    costs: Floats
    starts: Any
    rows: Any
    side_starts: Any
    side_rows: Any
    amounts: Floats
    limits: Floats
    flights: int
    most_price: float


@kernel
def iterate(
    program: Program,
    values: Floats,
    duals: Floats,
    reduced_costs: Floats,
    iterations: int,
    primal_weight: float,
    idle_step: float,
) -> None:
    """One run from an anchor. It updates `values`, `duals` and `reduced_costs` in place."""
    costs, starts, rows = program.costs, program.starts, program.rows
    side_starts, side_rows, amounts = program.side_starts, program.side_rows, program.amounts
    has_sides = len(amounts) > 0
    steps, row_weights = np.empty(len(costs)), np.full(len(duals), 1e-9)
    for column in range(len(costs)):
        weight, size = min(values[column], 1.0) + idle_step, 0.0
        for at in range(starts[column], starts[column + 1]):
            row_weights[rows[at]] += weight
            size += 1
        for at in range(side_starts[column], side_starts[column + 1]):
            row_weights[side_rows[at]] += weight * abs(amounts[at])
            size += abs(amounts[at])
        steps[column] = weight / (size * primal_weight)

    first_values, first_duals, loads = values.copy(), duals.copy(), np.zeros(len(duals))
    for iteration in range(iterations):
        last = iteration == iterations - 1
        pull = 1 / (iteration + 2)
        for column in range(len(costs)):
            reduced, value = costs[column], values[column]
            for at in range(starts[column], starts[column + 1]):
                reduced -= duals[rows[np.uint64(at)]]
            if has_sides:
                for at in range(side_starts[column], side_starts[column + 1]):
                    reduced -= duals[side_rows[np.uint64(at)]] * amounts[np.uint64(at)]
            moved = max(0.0, value - steps[column] * reduced)
            reflected = 2 * moved - value
            if reflected != 0:
                for at in range(starts[column], starts[column + 1]):
                    loads[rows[np.uint64(at)]] += reflected
                if has_sides:
                    for at in range(side_starts[column], side_starts[column + 1]):
                        loads[side_rows[np.uint64(at)]] += reflected * amounts[np.uint64(at)]
            if last:
                values[column], reduced_costs[column] = moved, reduced
            else:
                values[column] = reflected + pull * (first_values[column] - reflected)
        for row in range(len(duals)):
            dual = (
                duals[row] + primal_weight * (program.limits[row] - loads[row]) / row_weights[row]
            )
            if row >= program.flights:
                dual = min(0.0, max(dual, -program.most_price))
            reflected, loads[row] = 2 * dual - duals[row], 0.0
            duals[row] = dual if last else reflected + pull * (first_duals[row] - reflected)
