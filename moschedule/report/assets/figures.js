// The figures of one plan, which follow report/plan_figures.py.

let baselineDemand = null;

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
      customdata: jobCount <= data.mostLabelledJobs ? some.map((job) => job.name) : undefined,
      hovertext: some.map(hover),
    };
  };
  return filled("gantt", Object.fromEntries(["kept", "moved", "held", "new"].map((kind) => [kind, bars(kind)])));
}

function demandFigure(part, demand) {
  const edges = data.parts.positions;
  const before = baselineDemand?.[part] ?? [];
  const missing = (available) => demand.map((pieces, interval) => Math.max(pieces - available[interval], 0));
  const [real, counted] = [tables.supply, tables.raised].map((table) => missing(availableOf(part, demand, table)));
  const begun = real.map((pieces, interval) => pieces - counted[interval]);
  const bars = (y) => ({
    y,
    x: y.map((_, interval) => (edges[interval] + edges[interval + 1]) / 2),
    width: y.map((_, interval) => (edges[interval + 1] - edges[interval]) * 0.94),
  });
  const steps = (y) => (y.length ? { x: edges.slice(0, y.length + 1), y: [...y, y.at(-1)] } : {});
  const longer = before.length > demand.length ? before : demand;
  return filled("demand", {
    met: bars(demand.map((pieces, interval) => pieces - real[interval])),
    begun: bars(begun.some((pieces) => pieces > EPSILON) ? begun : []),
    short: bars(counted),
    before: steps(before),
    supply: steps(longer.map((_, interval) => supplyAt(part, interval))),
  });
}

function loadFigure(demand) {
  const { positions, mostLoad, names: parts, total: partCount } = data.parts;
  const available = demand.map((pieces, part) => availableOf(part, pieces));
  const load = (pieces, supply) => Math.min(pieces / Math.max(supply, EPSILON), mostLoad);
  const z = demand.map((row, part) => row.map((pieces, interval) => load(pieces, available[part][interval])));
  const x = positions.slice(0, z[0].length + 1);
  const figure = filled("load", { load: { x, z, text: demand, customdata: available } });
  if (parts.length < partCount) {
    const tickvals = parts.map((_, part) => part).filter((part) => part % Math.ceil(parts.length / 40) === 0);
    figure.layout.yaxis.tickvals = tickvals;
  }
  return figure;
}

/** Compared plans share one scale of pieces. */
function matchHeights(plots) {
  const stacked = ({ data: traces }) => {
    const bars = traces.filter((trace) => trace.type === "bar");
    const tops = bars[0].y.map((_, interval) => total(bars.map((bar) => bar.y[interval])));
    return [...tops, ...traces.flatMap((trace) => trace.y)];
  };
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
      if (behind.length || plots.length === 1) relabelBars($(".gantt", panel), range);
    });
  }
}
