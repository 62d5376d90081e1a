"""Says why a search found no plan, and how near it came."""

from moschedule.model.arrays import EPSILON
from moschedule.model.errors import NoPlanError
from moschedule.model.evaluation import Evaluation
from moschedule.model.explanation import pinned_floor
from moschedule.model.plan import Plan


def no_plan(nearest: Plan) -> NoPlanError:
    problem, evaluation = nearest.problem, Evaluation(nearest)
    broken = evaluation.violations
    lines = [f"rule '{violation.rule}': {violation.message}" for violation in broken[:5]]
    if len(broken) > 5:
        lines.append(f"and {len(broken) - 5} more broken rules")
    for name, limit in problem.limits.items():
        reached = evaluation.objectives[name]
        if reached > limit + EPSILON:
            line = f"limit {name}={limit:g}: the nearest plan has {reached:g}"
            if name == "makespan" and problem.clock.dated:
                last, finish = (problem.clock.show_end(int(end)) for end in (limit, reached))
                line = f"limit makespan={last}: the nearest plan finishes on {finish}"
            lines.append(line)
            if name == "proximity" and (floor := pinned_floor(problem, at_least=limit)):
                lines.append(floor)
    details = "".join(f"\n  {line}" for line in lines)
    return NoPlanError(
        f"No plan was found that meets every rule and limit. The nearest one misses:{details}.\n"
        "Relax what is named, or search for longer."
    )
