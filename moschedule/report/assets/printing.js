// Paper cannot be clicked, so it gets whole names and a chart for each part.

const PRINTED_JOBS = 150; // up to here every job gets a row and a line, and beyond it only the changed ones
const MOST_PRINTED_ROWS = 360;
const ROWS_A_FIGURE = 12; // a figure cannot break across pages, so short ones leave smaller gaps
const MOST_PRINTED_PARTS = 12;

function printFigure(box, caption, figure, note = "") {
  const plot = element("div");
  box.append(element("figure", [caption && element("figcaption", caption), note && element("p", note, "quiet"), plot]));
  Plotly.newPlot(plot, figure.data, figure.layout, { staticPlot: true });
}

function withoutLegend(figure) {
  const { layout } = figure;
  Object.assign(layout, { showlegend: false, height: layout.height - layout.margin.t + 4 });
  layout.margin.t = 4;
  return figure;
}

/** Returns whether every bar has its whole name. The others get none, rather than a part of it. */
function printTeams(box, plan, frame) {
  const figure = ganttFigure(plan, teamRows(), frame);
  const bars = figure.data.filter((trace) => site.kinds.includes(trace.meta));
  for (const trace of bars.filter((one) => one.labels)) {
    trace.text = trace.text.map((text, bar) => (trace.labels[bar].map(asLabel).includes(text) ? text : ""));
  }
  figure.layout.height = Math.min(figure.layout.height, 90 + Math.max(24 * data.teams.length, 60), 900);
  printFigure(box, "Who does what, and when", figure);
  return bars.every((trace) => trace.labels && trace.text.every(Boolean));
}

function printJobs(box, plan, jobs, frame) {
  const some = jobs.length > PRINTED_JOBS && data.baseline ? jobs.filter(isChanged) : jobs;
  const printed = sortedByTeam(some).slice(0, MOST_PRINTED_ROWS);
  const caption = some === jobs ? "Job by job" : "The jobs that change";
  const note = printed.length < some.length ? `The first ${printed.length} of ${some.length}.` : "";
  const margin = marginFor(printed.map((job) => job.title), frame.width);
  const size = Math.ceil(printed.length / Math.ceil(printed.length / ROWS_A_FIGURE));
  const explained = new Set(); // a later figure has a legend only if it draws something new
  for (let first = 0; first < printed.length; first += size) {
    const rows = headedRows(printed.slice(first, first + size));
    const range = some === jobs ? frame.range : rangeOfRows(rows);
    const figure = ganttFigure(plan, rows, { ...frame, margin, range });
    const isWrapped = figure.layout.yaxis.ticktext.some((text) => text.includes("<br>"));
    figure.layout.height -= (isWrapped ? 6 : 11) * rows.length; // paper needs no room for a finger
    const known = explained.size;
    for (const trace of figure.data) if (trace.x?.length) explained.add(trace.meta);
    if (first) printFigure(box, "", explained.size > known ? figure : withoutLegend(figure));
    else printFigure(box, caption, figure, note);
  }
}

function printParts(box, panel, frame) {
  const { names: parts, byStrain, total: partCount } = data.parts;
  const printed = byStrain.slice(0, MOST_PRINTED_PARTS);
  const figures = printed.map((part) => demandFigure(panel.plan, part, frame));
  const some = printed.length < partCount ? `The ${printed.length} most strained parts of ${partCount} follow. ` : "";
  const note = some + (figures.some(drawsOnStock) ? $(".stock-note", panel).textContent : "");
  printFigure(box, $(".load-title", panel).textContent, loadFigure(panel.plan, frame));
  for (const [index, figure] of figures.entries()) {
    Object.assign(figure.layout, { height: 170, margin: { ...figure.layout.margin, t: 26, b: 24 } });
    figure.layout.legend.font = { size: 10 };
    figure.layout.yaxis.title.font = { size: 11 };
    printFigure(box, `Demand against supply for ${parts[printed[index]]}`, figure, index ? "" : note);
  }
}

function fillForPrint(panel, range) {
  const { plan } = panel;
  const [ganttBox, chartBox] = $$(".for-print", panel);
  const margin = marginFor([...data.teams, ...(data.parts?.names ?? [])], PRINT_WIDTH);
  const frame = { range, margin, width: PRINT_WIDTH };
  const isNamed = data.teams.length > 0 && printTeams(ganttBox, plan, frame);
  printJobs(ganttBox, plan, inRowOrder(plan).filter((job) => !isNamed || job.team === NONE), frame);
  if (plan.pieces) printParts(chartBox, panel, frame);
  fillChanges(panel, Infinity);
  $(".whole-plan", panel).open ||= plan.jobs.length <= PRINTED_JOBS;
  fillWholePlan(panel);
}

function clearPrint() {
  for (const plot of $$(".for-print .js-plotly-plot")) Plotly.purge(plot);
  for (const box of $$(".for-print")) box.replaceChildren();
}

addEventListener("beforeprint", () => {
  const panels = $$(".panel:not([hidden])").filter((panel) => panel.plan);
  clearPrint();
  for (const panel of panels) fillForPrint(panel, wholeRange(panels.map(({ plan }) => plan)));
});
addEventListener("afterprint", clearPrint);
