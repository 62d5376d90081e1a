// Ranks the plans. Follows decision/rules.py, and the tests hold the two to the same choices.

const EPSILON = 1e-9;
const allRows = data.values.map((_, row) => row);

const atMost = (rows, name, bound) => rows.filter((row) => data.values[row][name] <= bound + EPSILON);
const rounded = (score) => Math.floor(score * 1e9 + 0.5);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

function rangeOf(rows, name) {
  const column = rows.map((row) => data.values[row][name]);
  const [low, high] = [Math.min(...column), Math.max(...column)];
  return { low, high, span: high - low || 1 };
}

/** Best first. Ties go to the better value of each objective in turn. */
function ranked(rows, score) {
  const keys = new Map(rows.map((row) => [row, [score(row), ...names.map((name) => data.values[row][name])]]));
  const difference = (a, b) => keys.get(a).map((key, index) => key - keys.get(b)[index]).find(Boolean);
  return [...rows].sort((a, b) => difference(a, b) ?? 0);
}

function regretAmong(rows, weights) {
  const ranges = names.map((name) => ({ name, ...rangeOf(rows, name) }));
  return (row) => {
    const terms = ranges.map(
      ({ name, low, span }) => (weights[name] ?? 1) * ((data.values[row][name] - low) / span),
    );
    return rounded(Math.max(...terms) + 0.001 * total(terms));
  };
}

function narrowed(rows) {
  const balanced = atMost(rows, "proximity", data.tolerance);
  if (balanced.length) return { rows: balanced, kind: data.balancedWords };
  const noWorse = data.baseline ? atMost(rows, "proximity", data.baseline.proximity) : [];
  if (noWorse.length) return { rows: noWorse, kind: "no worse balanced than the baseline" };
  return { rows };
}

/** The plans within the limits, the candidates among them in order, and the choice. */
function choose({ limits, weights, rule }) {
  const limited = Object.keys(limits);
  const allowed = limited.reduce((rows, name) => atMost(rows, name, limits[name]), allRows);
  if (!allowed.length) {
    const spans = limited.map((name) => rangeOf(allRows, name).span);
    const excess = (row) =>
      limited.map((name, index) => Math.max(data.values[row][name] - limits[name], 0) / spans[index]);
    return { allowed, order: [], nearest: ranked(allRows, (row) => rounded(total(excess(row))))[0] };
  }
  const said = rule === "proximity" || "proximity" in limits || "proximity" in weights;
  const { rows, kind } = said || !data.parts ? { rows: allowed } : narrowed(allowed);
  const byValue = (name) => (row) => data.values[row][name];
  let order = ranked(rows, names.includes(rule) ? byValue(rule) : regretAmong(rows, weights));
  if (rule === "suggested" && data.baseline) {
    const ideal = atMost(atMost(rows, "proximity", data.tolerance), "makespan", data.baseline.makespan);
    order = [...new Set([...ranked(ideal, byValue("cost")), ...order])];
  }
  return { allowed, order, kind };
}
