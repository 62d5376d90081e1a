// One plan's jobs, changes and demand, from the packed arrays. Tested against the plain evaluator.

const NONE = -1;
const jobCount = data.jobs.name.length;
const tables = {};

async function unpackTables() {
  for (const [name, packed] of Object.entries({ ...data.packed, ...data.parts?.packed })) {
    const bytes = Uint8Array.from(atob(packed.data), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const buffer = await new Response(stream).arrayBuffer();
    tables[name] = packed.kind === "i4" ? new Int32Array(buffer) : new Float64Array(buffer);
  }
}

// Plans are counted from 0 in the script, and from 1 on the page. The baseline is the row NONE.
const valuesOf = (row) => (row === NONE ? data.baseline : data.values[row]);
const titleOf = (row) => (row === NONE ? "Baseline" : `Plan ${row + 1}`);

function jobsOf(row) {
  const jobs = data.jobs;
  return jobs.name.map((name, job) => {
    const shift = row === NONE ? 0 : tables.shifts[row * jobCount + job];
    const team = jobs.team[job] + (row === NONE ? 0 : tables.teamChanges[row * jobCount + job]);
    const start = jobs.start[job] + shift;
    const agreed = jobs.start[job] !== NONE;
    const otherTeam = jobs.team[job] !== NONE && team !== jobs.team[job];
    const moved = agreed && (shift !== 0 || otherTeam);
    const cost =
      jobs.shift_cost[job] * Math.abs(shift) * data.step +
      jobs.team_cost[job] * otherTeam +
      jobs.change_cost[job];
    const unmoved = jobs.held[job] ? "held" : "kept";
    const kind = moved ? "moved" : !agreed && data.baseline ? "new" : unmoved;
    const end = start + jobs.duration[job];
    return { job, name, team, start, end, shift, otherTeam, kind, cost: moved ? cost : 0 };
  });
}

/** The interval that holds a time, by bisection. */
function intervalAt(time) {
  const edges = data.parts.edges;
  let [low, high] = [0, edges.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** Demand by part and interval, up to the interval that holds the last step. */
function demandOf(starts) {
  const { spans, amounts } = tables;
  const { edges, names: parts } = data.parts;
  const ends = starts.map((start, job) => (start === NONE ? 0 : start + data.jobs.duration[job]));
  const count = intervalAt(ends.reduce((a, b) => Math.max(a, b)) - 1) + 1;
  const demand = parts.map(() => new Array(count).fill(0));
  for (let span = 0; span < spans.length; span += 4) {
    const start = starts[spans[span]];
    if (start === NONE) continue;
    const [begin, end, row] = [start + spans[span + 1], start + spans[span + 2], spans[span + 3]];
    for (let interval = intervalAt(begin); interval < count && edges[interval] < end; interval++) {
      const inside = Math.min(end, edges[interval + 1]) - Math.max(begin, edges[interval]);
      for (let part = 0; part < parts.length; part++) {
        demand[part][interval] += (inside / (end - begin)) * amounts[row * parts.length + part];
      }
    }
  }
  return demand;
}

const supplyAt = (part, interval, table = tables.supply) => table[interval * data.parts.names.length + part];

/** Supply and stock by interval. `tables.raised` has the allowance for frozen jobs too. */
function availableOf(part, demand, table = tables.supply) {
  let stock = 0;
  return demand.map((pieces, interval) => {
    const available = stock + supplyAt(part, interval, table);
    stock = Math.min(Math.max(available - pieces, 0), data.parts.buffer[part]);
    return available;
  });
}

/** As files/tables/delimited.py writes it: formulas defused, and a mark unless all is ASCII. */
function csvOf(row) {
  const cell = (text) => {
    const safe = /^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text;
    return /[",\n\r]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const lines = jobsOf(row).map((job) =>
    [cell(job.name), cell(data.teams[job.team]), showStart(job.start), showEnd(job.end)].join(),
  );
  const text = ["job,team,start,end", ...lines, ""].join("\n");
  return /^[\x00-\x7f]*$/.test(text) ? text : `\ufeff${text}`;
}
