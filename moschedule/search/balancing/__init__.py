"""The search for balanced plans, whose shortage is within the tolerance.

A planner's short list comes from these plans. They lie on one thin edge of the Pareto front, and
need far longer annealing than a child gets. `BalanceRepair` therefore reaches them in these steps:

1. `list_scheduling` builds the first ones by serial schedule generation under the supply limit.
2. `scheduler` keeps a few long runs of simulated annealing going from generation to generation.
   A *slot* holds one run at a time, and a *slice* is what a run does before the next one's turn.
3. `policy` chooses each slot's next run, and `annealing_run` holds the cooling schedules.
4. `balanced_front` looks up the best balanced plans so far, and poses subproblems for better ones.

Where many jobs have to wait for parts, `beam_search` builds plans for the runs to refine.
`least_shortage` redirects the runs where no plan is balanced. `peak_smoothing` and `robust_search`
are further long searches, for the objectives `peak` and `expected_shortage`.
"""
