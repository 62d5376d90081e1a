// Fills the traces of report/gantt.py with one plan, on the given rows.

const INK = "#1B2733";

/** From a job to its row's number, or undefined where it has none. */
function rowFinder(rows) {
  const [own, ofTeam] = [new Map(), new Map()];
  rows.forEach(({ job, team, heading }, y) => (job ? own.set(job.index, y) : heading || ofTeam.set(team, y)));
  return (job) => own.get(job.index) ?? ofTeam.get(job.team);
}

function jobHover(job) {
  const lines = [datesOf(job), data.teams[job.team], isChanged(job) && changeInWords(job)];
  return [`<b>${asLabel(job.title)}</b>`, ...lines.filter(Boolean).map(asLabel)].join("<br>");
}

function jobTraces(jobs, rows, rowOf) {
  const points = (some) => ({ y: some.map(rowOf), customdata: some.map((job) => job.index), hovertext: some.map(jobHover) });
  const isShared = (job) => !rows[rowOf(job)].job;
  const isLabelled = jobs.length <= site.mostLabelledBars && jobs.some(isShared);
  const bars = (some) => ({
    ...points(some),
    base: some.map(leftOf),
    x: some.map((job) => rightOf(job) - leftOf(job)),
    labels: isLabelled ? some.map((job) => (isShared(job) ? [job.title, site.names[job.index]] : [""])) : undefined,
  });
  const milestones = jobs.filter((job) => job.start === job.end);
  const color = milestones.map((job) => site.kindColours[site.kinds.indexOf(job.kind)]);
  const usual = data.figures.gantt.data.find((trace) => trace.meta === "milestones").marker;
  const ofKind = (kind) => jobs.filter((job) => job.kind === kind && job.start < job.end);
  return {
    ...Object.fromEntries(site.kinds.map((kind) => [kind, bars(ofKind(kind))])),
    milestones: { ...points(milestones), x: milestones.map(leftOf), marker: { ...usual, color } },
  };
}

function leaveTrace(rows) {
  const away = rows.flatMap((row, y) => site.leave.filter(({ team }) => team === row.team).map((one) => ({ ...one, y })));
  return {
    base: away.map(({ left }) => left),
    x: away.map(({ left, right }) => right - left),
    y: away.map(({ y }) => y),
    hovertext: away.map(({ words }) => asLabel(words)),
  };
}

function deadlineTrace(plan, rowOf) {
  const due = site.deadlines.filter(({ job }) => isPlaced(plan.jobs[job]) && rowOf(plan.jobs[job]) !== undefined);
  return {
    x: due.map(({ position }) => position),
    y: due.map(({ job }) => rowOf(plan.jobs[job]) - site.deadlineLift),
    customdata: due.map(({ job }) => job),
    hovertext: due.map(({ job, words }) => `<b>${asLabel(site.titles[job])}</b><br>${words}`),
  };
}

function boxPath(job, y, half) {
  const [left, right] = [leftOf(job), rightOf(job)].map((x) => (data.days ? isoDate(x / DAY) : x));
  return `M${left},${(y - half).toFixed(2)}H${right}V${(y + half).toFixed(2)}H${left}Z`;
}

/** The selected job is ringed, and an arrow stands for each of its links. */
function markSelected(figure, plan, job, rowOf) {
  if (!job || !isPlaced(job) || rowOf(job) === undefined) return;
  figure.layout.shapes.push({ type: "path", path: boxPath(job, rowOf(job), 0.34), line: { color: INK, width: 2 } });
  const links = linksOf(plan, job.index).filter(({ other }) => rowOf(other) !== undefined);
  if (!links.length) return;
  const side = (one, atEnd) => (atEnd ? rightOf(one) : leftOf(one));
  figure.data.push({
    meta: "links",
    name: "Link",
    mode: "lines+markers",
    hoverinfo: "skip",
    x: links.flatMap(({ from, to, fromEnd, toEnd }) => [side(from, fromEnd), side(to, toEnd), null]),
    y: links.flatMap(({ from, to }) => [rowOf(from), rowOf(to), null]),
    line: { color: INK, width: 1.3 },
    marker: { color: INK, symbol: links.flatMap(() => ["circle", "arrow", "circle"]), size: links.flatMap(() => [5, 11, 0]), angleref: "previous" },
  });
}

/** The stretch of time that some rows' jobs cover, now or in the baseline. */
function rangeOfRows(rows) {
  const jobs = rows.flatMap(({ job }) => [job, job && agreed(job)]).filter(Boolean);
  if (!jobs.length) return null;
  const [from, to] = [Math.min(...jobs.map(leftOf)), Math.max(...jobs.map(rightOf))];
  const room = Math.max(0.03 * (to - from), data.days ? 3 * DAY : data.step);
  return [from - room, to + room];
}

/** `frame` has the figure's `width`, its left `margin` and the `range` of its time axis. */
function ganttFigure(plan, rows, frame, selected) {
  const rowOf = rowFinder(rows);
  const isDrawn = (job) => job && isPlaced(job) && rowOf(job) !== undefined;
  const traces = jobTraces(plan.jobs.filter(isDrawn), rows, rowOf);
  const figure = framed(filled("gantt", { ...traces, leave: leaveTrace(rows), deadlines: deadlineTrace(plan, rowOf) }), frame);
  const { layout } = figure;
  const outline = (layout.shapes ??= []).find((shape) => shape.type === "path");
  if (outline) outline.path = plan.jobs.map(agreed).filter(isDrawn).map((job) => boxPath(job, rowOf(job), 0.4)).join("");
  markSelected(figure, plan, plan.jobs[selected], rowOf);

  const room = lettersIn(frame.margin - 10);
  const hasJobRows = rows.some((row) => row.job);
  const pitch = hasJobRows ? (rows.some((row) => lengthOf(row.name) > room) ? 33 : 28) : Math.min(34, Math.max(470 / rows.length, 13));
  const label = (name, y) => {
    const text = pitch >= 28 ? wrapped(name, room) : asLabel(shortened(name, room));
    return rows[y].heading ? `<b>${text}</b>` : text;
  };
  Object.assign(layout.yaxis, nameTicks(rows.map((row) => row.name), label), { range: [rows.length - 0.4, -0.6], showgrid: hasJobRows });
  layout.height = layout.margin.t + layout.margin.b + pitch * Math.max(rows.length, 1) + 10;
  for (const trace of figure.data) trace.text = barLabels(trace, layout, frame.width);
  return figure;
}
