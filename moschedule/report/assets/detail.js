// One plan in full: its Gantt chart, demand, load and changes.

let baselineDemand = null;

function changeInWords(job) {
  if (job.kind === "new") return "new job";
  const shift = `${lengthOfTime(Math.abs(job.shift))} ${job.shift > 0 ? "later" : "earlier"}`;
  const team = `team ${data.teams[data.jobs.team[job.job]]} to ${data.teams[job.team]}`;
  return [job.shift && shift, job.otherTeam && team].filter(Boolean).join(", ");
}

const isChanged = (job) => job.kind === "moved" || job.kind === "new";

function ganttFigure(jobs) {
  const bars = (kind) => {
    const some = jobs.filter((job) => job.kind === kind);
    const hover = (job) =>
      `<b>${asLabel(job.name)}</b><br>${showStart(job.start)} to ${showEnd(job.end)}` +
      (isChanged(job) ? `<br>${asLabel(changeInWords(job))}` : "");
    return {
      base: some.map((job) => startPosition(job.start)),
      x: some.map((job) => endPosition(job.end) - startPosition(job.start)),
      y: some.map((job) => job.team),
      text: jobCount <= data.mostLabelledJobs ? some.map((job) => asLabel(job.name)) : undefined,
      hovertext: some.map(hover),
    };
  };
  return filled("gantt", Object.fromEntries(["kept", "moved", "held", "new"].map((kind) => [kind, bars(kind)])));
}

function demandFigure(part, demand) {
  const edges = data.parts.positions;
  const before = baselineDemand?.[part] ?? [];
  const shortage = shortageOf(part, demand);
  const bars = (y) => ({
    y,
    x: y.map((_, interval) => (edges[interval] + edges[interval + 1]) / 2),
    width: y.map((_, interval) => (edges[interval + 1] - edges[interval]) * 0.94),
  });
  const steps = (y) => (y.length ? { x: edges.slice(0, y.length + 1), y: [...y, y.at(-1)] } : {});
  const longer = before.length > demand.length ? before : demand;
  return filled("demand", {
    met: bars(demand.map((pieces, interval) => pieces - shortage[interval])),
    short: bars(shortage),
    before: steps(before),
    supply: steps(longer.map((_, interval) => supplyAt(part, interval))),
  });
}

function loadFigure(demand) {
  const { positions, usual, names: parts, total: partCount } = data.parts;
  const z = demand.map((pieces, part) => {
    const spare = (interval) => Math.max(supplyAt(part, interval) - pieces[interval], 0);
    return shortageOf(part, pieces).map((short, interval) => 1 + (short - spare(interval)) / usual[part]);
  });
  const figure = filled("load", { load: { z, x: positions.slice(0, z[0].length + 1) } });
  if (parts.length < partCount) {
    const tickvals = parts.map((_, part) => part).filter((part) => part % Math.ceil(parts.length / 40) === 0);
    Object.assign(figure.layout.yaxis, { tickvals, ticktext: tickvals.map((part) => asLabel(parts[part])) });
  }
  return figure;
}

function fillChanges(panel, jobs) {
  const changes = jobs.filter(isChanged).sort((a, b) => a.start - b.start);
  const place = (team, start) => [team === NONE ? "" : `${data.teams[team]}, `, element("time", showStart(start))];
  const line = (job) =>
    element("tr", [
      element("td", job.name),
      element("td", changeInWords(job)),
      element("td", job.kind === "new" ? "" : place(data.jobs.team[job.job], data.jobs.start[job.job])),
      element("td", place(job.team, job.start)),
      element("td", number(job.cost), "number"),
    ]);
  const cost = number(total(changes.map((job) => job.cost)));
  const title = changes.length ? `${counted(changes.length, "change")}, costing ${cost} in all` : "No changes";
  $(".changes-title", panel).textContent = title;
  $(".changes", panel).hidden = !changes.length;
  $(".changes tbody", panel).replaceChildren(...changes.map(line));
}

/** `until` is the last step to show, so that compared plans share their time axis. */
function fillPanel(panel, row, part, until) {
  const jobs = jobsOf(row);
  const role = data.shortList[row + 1];
  panel.dataset.plan = row + 1;
  $("h3", panel).textContent = `Plan ${row + 1}${role ? `: ${role.toLowerCase()}` : ""}`;
  $(".sentence", panel).textContent = data.sentences[row];
  const value = (name) =>
    element("div", [element("dt", data.objectives[name].label), element("dd", shown(name, data.values[row][name]))]);
  $(".values", panel).replaceChildren(...names.map(value));
  if (data.baseline) fillChanges(panel, jobs);

  const figures = { gantt: ganttFigure(jobs) };
  let range = [startPosition(0), endPosition(until)];
  if (data.parts) {
    const { names: parts, total: partCount, positions } = data.parts;
    baselineDemand ??= data.baseline && demandOf(data.jobs.start);
    const demand = demandOf(jobs.map((job) => job.start));
    Object.assign(figures, { demand: demandFigure(part, demand[part]), load: loadFigure(demand) });
    range = [positions[0], positions[intervalAt(until - 1) + 1]];
    const some = parts.length < partCount ? ` (the ${parts.length} most strained of ${partCount})` : "";
    $(".demand-title", panel).textContent = `Demand against supply for ${parts[part]}`;
    $(".load-title", panel).textContent = `Load on each part${some}; above 100% it is short`;
  }
  return Object.entries(figures).map(([name, figure]) => {
    figure.layout.xaxis.range = [...range];
    figure.layout.yaxis.fixedrange = true;
    return draw($(`.${name}`, panel), figure);
  });
}

/** Compared plans share one scale of pieces. */
function matchHeights(plots) {
  const stacked = ({ data: [met, short, ...lines] }) => [
    ...met.y.map((pieces, interval) => pieces + short.y[interval]),
    ...lines.flatMap((line) => line.y),
  ];
  const top = plots.flatMap(stacked).reduce((a, b) => Math.max(a, b));
  return Promise.all(plots.map((plot) => Plotly.relayout(plot, { "yaxis.range": [0, top * 1.05] })));
}

/** Zooming one of a panel's figures zooms the others. */
function linkTimeAxes(panel) {
  const plots = $$(".plot", panel);
  for (const plot of plots) {
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", () => {
      const range = plot.layout.xaxis.range;
      const behind = plots.filter((other) => String(other.layout.xaxis.range) !== String(range));
      for (const other of behind) Plotly.update(other, {}, { "xaxis.range": [...range] });
    });
  }
}

function download(row) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([csvOf(row)], { type: "text/csv" }));
  link.download = `plan-${row + 1}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
