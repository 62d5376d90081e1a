// Small helpers for elements and Plotly figures. The user's text only ever enters as textContent.

const $ = (selector, within = document) => within.querySelector(selector);
const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

function element(tag, content = "", className = "") {
  const node = document.createElement(tag);
  node.append(...[content].flat());
  if (className) node.className = className;
  return node;
}

const PLOT_CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
};
const PRINT_WIDTH = 680;

function draw(plot, figure) {
  return Plotly.react(plot, figure.data, { width: plot.clientWidth, ...figure.layout }, PLOT_CONFIG);
}

/** One of Python's figures, with its traces filled in by their `meta`. Empty traces are dropped. */
function filled(name, traces) {
  const figure = structuredClone(data.figures[name]);
  figure.data = figure.data
    .map((trace) => Object.assign(trace, traces[trace.meta]))
    .filter((trace) => trace.x && trace.x.length !== 0);
  return figure;
}

/** A panel's figures depend on their width in more ways, so `fillPanels` draws those anew. */
function fitPlots(width) {
  for (const plot of $$(".js-plotly-plot:not(.panel *)")) {
    const wanted = width ?? plot.clientWidth;
    if (wanted && plot.offsetParent && plot.layout.width !== wanted) Plotly.relayout(plot, { width: wanted });
  }
}

let printing = false;
addEventListener("resize", () => printing || fitPlots());
addEventListener("beforeprint", () => ((printing = true), fitPlots(PRINT_WIDTH)));
addEventListener("afterprint", () => ((printing = false), fitPlots()));
