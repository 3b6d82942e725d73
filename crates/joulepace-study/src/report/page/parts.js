// What the charts are built from: colours, axes, lines and safe labels.
"use strict";

const COLOUR = {
  ink: "#1c2530",
  grid: "#e9ecf0",
  main: "#0b62a4",
  mainFill: "#a9cbe8",
  mainWash: "rgba(11, 98, 164, 0.2)",
  muted: "#a3adba",
  bars: { main: "#0b62a4", muted: "#c3cbd5", faulty: "#f3c083", recorded: "#d1600f" },
  released: "#1b8a6b",
  releasedWash: "rgba(27, 138, 107, 0.22)",
  due: "#d1600f",
  dueWash: "rgba(209, 96, 15, 0.22)",
  corridor: "rgba(120, 135, 155, 0.13)",
  jobs: ["#8fbfe3", "#f3c083", "#93d1bb", "#d5b0d6", "#e6dc8c", "#eeaaa2", "#b9c2cc"],
  lines: ["#0b62a4", "#d1600f", "#1b8a6b", "#8a4f9e", "#a38a00", "#b8323c", "#566170"],
  signal: "#b5770d",
  signalWash: "rgba(243, 192, 131, 0.35)",
  manyJobs: ["#a9cbe8", "#7fb0da"],
  speeds: [
    [0, "#f4f6f9"],
    [0.3, "#a9d3e6"],
    [0.65, "#2b7fba"],
    [1, "#0a2a55"],
  ],
};

// Plotly reads tags, entities and %{fields} in labels. It also decodes entities a second time when
// it saves a chart, which the invisible word joiner after each & prevents. XML has no U+FFFE or U+FFFF.
function plain(text) {
  const coded = { "&": "&amp;\u2060", "<": "&lt;", ">": "&gt;", "%": "&#37;" };
  return text.replace(/[&<>%]/g, (sign) => coded[sign]).replace(/[\0-\x1f\ufffe\uffff]/g, "\ufffd");
}

function hoverLines(heading, lines) {
  return [`<b>${plain(heading)}</b>`, ...lines.map(plain)].join("<br>");
}

// A value of the data, as it goes on an axis. Dates are text with no zone, because plotly would put
// a number into the viewer's zone.
function on(axis, value) {
  if (value === null) return null;
  const shifted = value + (axis.shift ?? 0);
  if (!axis.dates) return shifted / axis.size;
  const tenthsOfMs = Math.round(shifted * 1e4);
  const ms = Math.floor(tenthsOfMs / 10);
  return new Date(ms)
    .toISOString()
    .replace("T", " ")
    .replace("Z", tenthsOfMs - 10 * ms);
}

// A duration, as the width of a bar on the time axis.
function along(time, seconds) {
  return time.dates ? seconds * 1e3 : seconds / time.size;
}

function titleOf({ name, unit }) {
  return plain(unit ? `${name} (${unit})` : name);
}

// The field of a hover template for the x, y or z of a point.
function field(letter, axis) {
  return axis.dates ? `%{${letter}}` : `%{${letter}:.6~g} ${plain(axis.unit.replace(/^10/, "× 10"))}`;
}

function axisOf(axis, more = {}) {
  return {
    title: { text: titleOf(axis), standoff: 8, font: { size: 13 } },
    type: axis.dates ? "date" : "linear",
    automargin: true,
    showline: true,
    linecolor: COLOUR.ink,
    ticks: "outside",
    ticklen: 4,
    tickcolor: COLOUR.ink,
    gridcolor: COLOUR.grid,
    zeroline: false,
    exponentformat: "power",
    ...more,
  };
}

function timeAxisOf(time, more = {}) {
  const margin = 0.006 * (time.end - time.start);
  const range = [on(time, time.start - margin), on(time, time.end + margin)];
  return axisOf(time, { range, showgrid: false, tickangle: 0, ...more });
}

// A trace through [x, y] pairs.
function traceOf(points, xAxis, yAxis, name, more = {}) {
  return {
    type: "scatter",
    mode: "lines",
    name,
    x: points.map((point) => on(xAxis, point[0])),
    y: points.map((point) => on(yAxis, point[1])),
    hovertemplate: `<b>${name}</b><br>${field("x", xAxis)}<br>${field("y", yAxis)}<extra></extra>`,
    ...more,
  };
}

const NO_HOVER = { hoverinfo: "skip", hovertemplate: null };

// A core's speed while it runs. Drops to idle are left out: close together they would be a blot.
function runningOf(line, { time, speed }, core, more) {
  const points = line.map(([instant, value]) => [instant, value || null]);
  return traceOf(points, time, speed, "speed", {
    yaxis: yAxisName(core),
    line: { color: COLOUR.main, width: 1.4 },
    ...more,
  });
}

// An axis for one coordinate of `pairs`. It starts at zero if only rounding tells them apart, which
// plotly would blow up to fill the chart.
function axisThrough(axis, pairs, coordinate) {
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...pairs.map((pair) => pair[coordinate])));
  return axisOf(axis, most > 0 && most - least <= 1e-7 * most ? { range: [0, 2 * on(axis, most)] } : {});
}

const MARGIN = { l: 60, r: 12, t: 8, b: 44 };
// Leaves room for a colour bar.
const WIDE_MARGIN = { ...MARGIN, r: 72 };

function layoutOf(height, more) {
  return {
    height,
    margin: { ...MARGIN },
    font: { family: "Helvetica, Arial, 'Liberation Sans', sans-serif", size: 12, color: COLOUR.ink },
    paper_bgcolor: "#fff",
    plot_bgcolor: "#fff",
    hovermode: "closest",
    hoverdistance: 60,
    hoverlabel: { bgcolor: "#fff", bordercolor: COLOUR.muted, font: { color: COLOUR.ink }, align: "left" },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    ...more,
  };
}

function yAxisName(core) {
  return core === 0 ? "y" : `y${core + 1}`;
}

// A panel for each core, from the top down, on one scale.
function panelsOf({ time, speed, highest, logFrom, cores }, more) {
  const scale = logFrom
    ? {
        type: "log",
        range: [logFrom, 1.5 * highest].map((end) => Math.log10(on(speed, end))),
        fixedrange: true,
      }
    : { range: [0, 1.06 * on(speed, highest)], fixedrange: true };
  if (logFrom && highest / logFrom < 1e6) scale.dtick = 1;
  const xaxis = timeAxisOf(time, { anchor: yAxisName(cores - 1) });
  if (cores === 1) return layoutOf(260, { xaxis, yaxis: axisOf(speed, scale), ...more });
  const layout = layoutOf(70 + 85 * cores, { xaxis, annotations: [], ...more });
  layout.margin.r = 24;
  const label = (text, place) => ({
    text,
    xref: "paper",
    yref: "paper",
    showarrow: false,
    yanchor: "middle",
    ...place,
  });
  for (let core = 0; core < cores; core++) {
    const domain = [1 - (core + 1) / cores, 1 - (core + 0.16) / cores];
    layout[yAxisName(core).replace("y", "yaxis")] = axisOf(speed, {
      ...scale,
      domain,
      title: {},
      nticks: 4,
      zeroline: true,
    });
    const y = (domain[0] + domain[1]) / 2;
    layout.annotations.push(label(`core ${core}`, { x: 1, xanchor: "left", y, textangle: 90 }));
  }
  const place = {
    x: 0,
    xanchor: "left",
    xshift: -layout.margin.l,
    y: 0.5,
    textangle: -90,
    font: { size: 13 },
  };
  layout.annotations.push(label(titleOf(speed), place));
  return layout;
}

// A step of a band is about this many pixels wide.
const BAND_STEP_PIXELS = 11;

// The traces of a band: its edges, the mean and the highest speed, in steps that fit the view.
function bandOf({ columns, mean, highest }, { time, speed }, { width, range }, more) {
  const lengthOf = (ends) => placeOf(ends[1]) - placeOf(ends[0]);
  const inView = range ? lengthOf(range) / lengthOf([time.start, time.end].map((end) => on(time, end))) : 1;
  const joined = Math.max(1, Math.round((columns.count * Math.min(inView, 1) * BAND_STEP_PIXELS) / width));
  const steps = (values, pick, name, line, style) => {
    const points = [];
    for (let first = 0; first < columns.count; first += joined) {
      const own = values.slice(first, first + joined).sort((a, b) => a - b);
      points.push(...[first, first + own.length].map((index) => [columns.start + index * columns.width, pick(own)]));
    }
    return traceOf(points, time, speed, name, { line: { simplify: false, ...line }, ...more, ...style });
  };
  const quantile = (share) => (sorted) => sorted[Math.round(share * (sorted.length - 1))];
  const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const band = { legendgroup: "band", fill: "tonexty", fillcolor: COLOUR.mainWash };
  return [
    steps(mean, quantile(0.1), "low", { width: 0 }, { showlegend: false, legendgroup: "band" }),
    steps(mean, quantile(0.9), "usual range", { width: 0 }, band),
    steps(highest, quantile(1), "highest", { width: 0.8, color: COLOUR.muted }, { legendgroup: "highest" }),
    steps(mean, average, "mean", { width: 1.8, color: COLOUR.main }, { legendgroup: "mean" }),
  ];
}

function colourBarOf(speed, more) {
  return {
    title: { text: titleOf(speed), side: "right", font: { size: 13 } },
    thickness: 10,
    outlinewidth: 0,
    xpad: 4,
    ypad: 0,
    ...more,
  };
}

function coreAxisOf(cores, more) {
  const ticks = {
    dtick: 2 ** Math.max(0, Math.ceil(Math.log2(cores / 16))),
    tickformat: "d",
    showgrid: false,
  };
  return axisOf({ name: "core" }, { range: [cores - 0.5, -0.5], fixedrange: true, ...ticks, ...more });
}

// Puts a price or a carbon intensity behind each panel of a chart over time, with its axis on the right.
function addSignal(traces, layout, { time, signal: { axis, line } }) {
  const panels = Object.keys(layout).filter((key) => key.startsWith("yaxis"));
  // A map or a row for each core would hide it, so only the top panel has it there.
  const behind = layout.margin.r === WIDE_MARGIN.r ? panels.slice(0, 1) : panels;
  traces.filter(({ type }) => type === "bar").forEach((bars) => (bars.marker.opacity = 0.6));
  behind.forEach((panel, index) => {
    const own = `y${panels.length + index + 1}`;
    const place = { overlaying: panel.replace("axis", ""), side: "right", showgrid: false, fixedrange: true };
    const title = index === 0 ? {} : { title: {} };
    layout[own.replace("y", "yaxis")] = axisOf(axis, { ...place, ...title, rangemode: "tozero", nticks: 5 });
    const look = { line: { color: COLOUR.signal, width: 1 }, fill: "tozeroy", fillcolor: COLOUR.signalWash };
    traces.push(traceOf(line, time, axis, axis.name, { ...look, yaxis: own, zorder: -1, showlegend: index === 0 }));
  });
  // The right axis takes the place of the cores' labels and of a colour bar.
  layout.margin.r += 56;
  layout.annotations?.filter(({ x }) => x === 1).forEach((label) => (label.xshift = 56));
  for (const trace of traces) Object.assign(trace.colorbar ?? trace.marker?.colorbar ?? {}, { xpad: 56 });
}

// A place on a time axis as a number. Plotly leaves the zeros off the end of a date.
function placeOf(x) {
  return typeof x === "string"
    ? Date.parse(`${x}${"0000-01-01 00:00:00".slice(x.length)}Z`.replace(" ", "T"))
    : x;
}
