// Cuts names to the room that they have, which Plotly would do only by shrinking them.

const CHARACTER_WIDTH = 6.6; // in pixels, on average
const TELLING = /(\d+|\b[A-Z]\b)/; // what tells "Block 12" from "Block 13", or "Hall A" from "Hall B"

const lettersIn = (pixels) => Math.floor(pixels / CHARACTER_WIDTH);
const lengthOf = (text) => [...text].length;

/** Numbers stay whole and the words between them give way. Without numbers, the middle goes. */
function shortened(name, room) {
  if (lengthOf(name) <= room) return name;
  const runs = name.split(TELLING).map((run) => [...run]);
  if (runs.length === 1) {
    const tail = (room - 1) >> 1;
    return room < 4 ? "" : [...runs[0].slice(0, room - 1 - tail), "…", ...runs[0].slice(-tail)].join("");
  }
  for (let most = room; most > 0; most--) {
    const cut = runs.map((run, index) => (index % 2 || run.length <= most ? run : [...run.slice(0, most - 1), "…"]));
    if (cut.flat().length <= room) return cut.flat().join("");
  }
  const numbers = runs.filter((_, index) => index % 2).map((run) => run.join("")).join("·");
  return numbers.length <= room ? numbers : "";
}

/** On two lines if need be, broken at a space. */
function wrapped(name, room) {
  if (lengthOf(name) <= room) return asLabel(name);
  const space = name.lastIndexOf(" ", room);
  if (space <= 0) return asLabel(shortened(name, room));
  return `${asLabel(name.slice(0, space))}<br>${asLabel(shortened(name.slice(space + 1), room) || "…")}`;
}

/** Wide enough for the names along a figure's side, up to a share of its width. */
function marginFor(rowNames, width) {
  const longest = rowNames.reduce((most, name) => Math.max(most, lengthOf(name)), 0);
  return Math.max(62, Math.min(18 + CHARACTER_WIDTH * longest, 0.4 * width, 330));
}

function nameTicks(rowNames, labelOf, every = 1) {
  const tickvals = rowNames.map((_, row) => row).filter((row) => row % every === 0);
  return {
    tickvals,
    ticktext: tickvals.map((row) => labelOf(rowNames[row], row)),
    tickfont: { size: 11 },
    ticklabelstandoff: 4,
    ticklabeloverflow: "allow", // or each label is measured on every redraw
    automargin: false,
  };
}

/** The letters that fit in each bar of a trace. */
function roomInBars(trace, { margin, xaxis }, width) {
  // After a zoom, Plotly gives a date axis's range as text.
  const time = (end) => (typeof end === "string" ? Date.parse(end.replace(" ", "T")) : end);
  const scale = (width - margin.l - margin.r) / (time(xaxis.range[1]) - time(xaxis.range[0]));
  return trace.x.map((length) => lettersIn(length * scale - 4));
}

/** A trace's `labels` hold, for each bar, what it could say: the first that fits, or else the last, cut. */
function barLabels(trace, layout, width) {
  if (!trace.labels) return undefined;
  return roomInBars(trace, layout, width).map((room, bar) => {
    const options = trace.labels[bar];
    return asLabel(options.find((text) => lengthOf(text) <= room) ?? shortened(options.at(-1), room));
  });
}

function relabelBars(gantt) {
  if (!gantt.data.some((trace) => trace.labels)) return;
  Plotly.restyle(gantt, { text: gantt.data.map((trace) => barLabels(trace, gantt.layout, gantt.layout.width) ?? null) });
}
