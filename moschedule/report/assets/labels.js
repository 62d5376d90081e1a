// Cuts names to the room that they have, which Plotly would do only by shrinking them.

const CHARACTER_WIDTH = 6.8;
const NARROW = { width: 520, margin: 84 };

/** Names that begin alike differ at their ends, so the middle goes. */
function shortened(name, pixels) {
  const letters = [...name];
  const room = Math.floor(pixels / CHARACTER_WIDTH);
  if (letters.length <= room) return asLabel(name);
  const tail = (room - 1) >> 1;
  return room < 4 ? "" : asLabel([...letters.slice(0, room - 1 - tail), "…", ...letters.slice(-tail)].join(""));
}

function barLabels(trace, { margin }, range, width) {
  // After a zoom, Plotly gives a date axis's range as text.
  const [from, to] = range.map((end) => (typeof end === "string" ? Date.parse(end.replace(" ", "T")) : end));
  const scale = (width - margin.l - margin.r) / (to - from);
  return trace.customdata?.map((name, bar) => shortened(name, trace.x[bar] * scale - 6));
}

/** `rows` are the names along the figure's side, if it has any. */
function fitLabels({ data: traces, layout }, rows, width) {
  if (width < NARROW.width) layout.margin.l = Math.min(layout.margin.l, NARROW.margin);
  layout.yaxis.ticktext = layout.yaxis.tickvals?.map((row) => shortened(rows[row], layout.margin.l - 10));
  for (const trace of traces.filter((trace) => trace.orientation === "h")) {
    trace.text = barLabels(trace, layout, layout.xaxis.range, width);
  }
}

function relabelBars(gantt, range) {
  if (!gantt.data[0]?.customdata) return;
  Plotly.restyle(gantt, { text: gantt.data.map((trace) => barLabels(trace, gantt.layout, range, gantt.layout.width)) });
}
