// The scatter of all plans, flat or in three dimensions.

const positionOf = (name, value) => (isDate(name) ? timePosition(value - 1, false) : value);

function hoverText(title, values) {
  const lines = names.map((name) => `${asLabel(data.objectives[name].label)}: ${shown(name, values[name])}`);
  return [`<b>${title}</b>`, ...lines].join("<br>");
}

function frontFigure(state, allowed) {
  const { x, y, colour } = state.axes;
  const along = (name, rows) => rows.map((row) => positionOf(name, valuesOf(row)[name]));
  const points = (rows) => ({
    x: along(x, rows),
    y: along(y, rows),
    ...(state.solid && { z: along(colour, rows), type: "scatter3d" }),
    customdata: rows,
    hovertext: rows.map((row) => hoverText(titleOf(row), valuesOf(row))),
  });
  const bright = allowed.filter((row) => !data.dimmed[row]);
  const figure = filled("front", {
    dimmed: points(allowed.filter((row) => data.dimmed[row])),
    plans: points(bright),
    short: points(allowed.filter((row) => row + 1 in data.shortList)),
    baseline: points(data.baseline ? [NONE] : []),
  });
  const plans = figure.data.find((trace) => trace.meta === "plans");
  if (plans && colour) {
    plans.marker.color = bright.map((row) => data.values[row][colour]);
    plans.marker.showscale = new Set(plans.marker.color).size > 1;
    plans.marker.colorbar = data.objectives[colour].colourBar;
  }
  const marks = [["Selected", state.plan, "diamond-open"], ["Compared", state.compare, "square-open"]];
  for (const [name, row, symbol] of marks.filter(([, row]) => row !== null)) {
    const marker = { symbol, size: 20, color: "#D55E00", line: { width: 2.5 } };
    figure.data.push({ ...points([row]), name, marker, mode: "markers", hoverinfo: "text" });
  }
  const axis = (name, usual) => ({ ...usual, ...structuredClone(data.objectives[name].axis) });
  const layout = figure.layout;
  layout.uirevision = [x, y, colour, state.solid].join();
  layout.showlegend = true;
  if (state.solid) {
    layout.scene = { xaxis: axis(x), yaxis: axis(y), zaxis: axis(colour), aspectmode: "cube" };
    layout.scene.camera = { eye: { x: -0.7, y: -2, z: 0.6 }, center: { z: -0.15 } };
    layout.margin = { l: 0, r: 0, t: 36, b: 0 };
    for (const { marker } of figure.data) {
      marker.size /= 2;
      if (marker.symbol === "star") marker.symbol = "diamond";
    }
  } else {
    [layout.xaxis, layout.yaxis] = [axis(x, layout.xaxis), axis(y, layout.yaxis)];
  }
  return figure;
}

const hasWebGL = () => Boolean(document.createElement("canvas").getContext("webgl"));
