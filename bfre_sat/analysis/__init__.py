"""Questions beyond one optimum: conflicts, repairs, the solution set, all optima, `explain`."""
