// Each function turns the data of one chart into plotly's traces and layout.
"use strict";

// Beyond this many bars, names no longer fit, and outlines would hide the bars.
const MOST_NAMED_BARS = 150;

function piecesOf(pieces, all) {
  const isSparse = all.length <= MOST_NAMED_BARS;
  return {
    type: "bar",
    text: pieces.map((piece) => plain(piece.name)),
    textposition: isSparse ? "inside" : "none",
    insidetextanchor: "middle",
    hovertext: pieces.map((piece) => hoverLines(`job ${piece.name}`, piece.about)),
    hoverinfo: "text",
    marker: { line: { color: "#fff", width: isSparse ? 0.5 : 0 } },
  };
}

const NAMED_BARS = { barmode: "overlay", showlegend: false, uniformtext: { mode: "hide", minsize: 11 } };

const DRAWINGS = {
  jobBars(data) {
    const { time, speed, pieces, cores } = data;
    const traces = Array.from({ length: cores }, (_, core) => {
      const own = pieces.filter((piece) => piece.core === core);
      const turn = new Map([...new Set(own.map((piece) => piece.job))].map((job, index) => [job, index]));
      const bars = piecesOf(own, pieces);
      bars.marker.color = own.map((piece) => COLOUR.jobs[turn.get(piece.job) % COLOUR.jobs.length]);
      return {
        ...bars,
        yaxis: yAxisName(core),
        x: own.map((piece) => on(time, (piece.start + piece.end) / 2)),
        width: own.map((piece) => along(time, piece.end - piece.start)),
        y: own.map((piece) => on(speed, piece.speed)),
        insidetextfont: { color: COLOUR.ink },
      };
    });
    // An outline keeps a bar in sight that is thinner than a pixel.
    const outlines = data.lines.map((line, core) =>
      traceOf(line, time, speed, "speed", { yaxis: yAxisName(core), hoverinfo: "skip", hovertemplate: null, line: { color: COLOUR.main, width: 1.2 } }),
    );
    return [[...traces, ...outlines], panelsOf(data, NAMED_BARS)];
  },

  jobRows({ time, speed, highest, pieces, cores }) {
    const bars = piecesOf(pieces, pieces);
    Object.assign(bars.marker, {
      color: pieces.map((piece) => on(speed, piece.speed)),
      colorscale: COLOUR.speeds,
      cmin: 0,
      cmax: on(speed, highest),
      colorbar: colourBarOf(speed),
    });
    const trace = {
      ...bars,
      orientation: "h",
      base: pieces.map((piece) => on(time, piece.start)),
      x: pieces.map((piece) => along(time, piece.end - piece.start)),
      y: pieces.map((piece) => piece.core),
      width: 0.86,
    };
    const axes = { xaxis: timeAxisOf(time), yaxis: coreAxisOf(cores) };
    return [[trace], layoutOf(Math.min(70 + 22 * cores, 720), { ...axes, ...NAMED_BARS })];
  },

  speedSteps(data) {
    const style = { line: { color: COLOUR.main, width: 1.1 }, fill: "tozeroy", fillcolor: COLOUR.mainWash };
    const trace = (line, core) => traceOf(line, data.time, data.speed, "speed", { ...style, yaxis: yAxisName(core) });
    return [data.lines.map(trace), panelsOf(data, { showlegend: false })];
  },

  speedBands(data) {
    const traces = data.bands.flatMap((band, core) => bandOf(band, data, { yaxis: yAxisName(core), showlegend: core === 0 }));
    return [traces, panelsOf(data)];
  },

  speedMap(data) {
    const { time, speed, highest, cores, all, rows, coresPerRow } = data;
    const { start, width, count } = all.columns;
    const map = {
      type: "heatmap",
      yaxis: "y2",
      x: Array.from({ length: count + 1 }, (_, index) => on(time, start + index * width)),
      y0: (coresPerRow - 1) / 2,
      dy: coresPerRow,
      z: rows.map((row) => row.map((value) => on(speed, value))),
      zmin: 0,
      colorscale: COLOUR.speeds,
      colorbar: colourBarOf(speed, { len: 0.62, y: 0, yanchor: "bottom" }),
      hovertemplate: `<b>core %{y:d}</b><br>${field("x", time)}<br>${field("z", speed)}<extra></extra>`,
    };
    const layout = layoutOf(500, {
      xaxis: timeAxisOf(time, { anchor: "y2" }),
      yaxis: axisOf(speed, { domain: [0.67, 1], range: [0, 1.06 * on(speed, highest)], fixedrange: true }),
      yaxis2: coreAxisOf(cores, { domain: [0, 0.62] }),
    });
    return [[...bandOf(all, data), map], layout];
  },

  work({ time, work, released, done, due }) {
    const trace = (points, name, color, width, more) => traceOf(points, time, work, name, { line: { color, width }, ...more });
    const traces = [
      trace(released, "released", COLOUR.released, 1.4, { legendrank: 1 }),
      due && trace(due, "due", COLOUR.due, 1.4, { legendrank: 3, fill: "tonexty", fillcolor: COLOUR.corridor }),
      trace(done, "done", COLOUR.main, 2, { legendrank: 2 }),
    ];
    return [traces, layoutOf(340, { xaxis: timeAxisOf(time), yaxis: axisOf(work, { rangemode: "tozero" }) })];
  },

  corridor({ time, work, waiting, ahead }) {
    const trace = (points, name, color, fillcolor) =>
      traceOf(points, time, work, name, { line: { color, width: 1 }, fill: "tozeroy", fillcolor });
    const traces = [
      trace(waiting, "released − done", COLOUR.released, COLOUR.releasedWash),
      ahead && trace(ahead, "due − done", COLOUR.due, COLOUR.dueWash),
    ];
    const yaxis = axisOf(work, { zeroline: true, zerolinecolor: COLOUR.main });
    return [traces, layoutOf(280, { xaxis: timeAxisOf(time), yaxis })];
  },

  tradeoff({ time, energy, line, points, breakpoints, bound, plan }) {
    const trace = (pairs, name, style) => pairs?.length && traceOf(pairs, time, energy, name, style);
    const marks = (marker, more) => ({ mode: "markers", marker, cliponaxis: false, ...more });
    const traces = [
      trace(line, bound ? "best found" : "least energy", { mode: "lines", line: { color: COLOUR.main, width: 2 } }),
      trace(bound, "lower bound", { line: { color: COLOUR.muted, width: 1.5, dash: "dash" } }),
      trace(points, "point", marks({ color: COLOUR.main, size: 4.5 }, { showlegend: false })),
      trace(breakpoints, "breakpoint", marks({ color: "#fff", size: 8, line: { color: COLOUR.main, width: 1.5 } })),
      trace(plan && [plan], "this plan", marks({ color: COLOUR.due, size: 11, line: { color: "#fff", width: 1.5 } })),
    ];
    return [traces, layoutOf(340, { xaxis: axisOf(time), yaxis: axisOf(energy) })];
  },

  power({ speed, power, idle, critical, efficient, unused, function: law }) {
    const trace = (points, name, style) => points?.length && traceOf(points, speed, power, name, style);
    const marks = (points, name, marker) => {
      const made = trace(points, name, { mode: "markers", marker, cliponaxis: false });
      if (!made) return null;
      made.hovertext = points.map((point) => (point[2] ? `<br>${plain(point[2])}` : ""));
      made.hovertemplate = made.hovertemplate.replace("<extra>", "%{hovertext}<extra>");
      return made;
    };
    const line = { color: COLOUR.main, width: 2 };
    const traces = [
      trace(law, "running", { line }),
      trace(efficient && [[0, idle], ...efficient], "envelope", { line: { ...line, width: 1.5 }, hoverinfo: "skip", hovertemplate: null }),
      marks(unused, "never used", { symbol: "x-thin", size: 7, line: { color: COLOUR.due, width: 1.6 } }),
      marks(efficient, "worth using", { color: COLOUR.main, size: 7 }),
      marks([[0, idle]], "idle", { symbol: "square", color: COLOUR.muted, size: 8 }),
      marks(critical && [critical], "critical", { symbol: "circle-open", color: COLOUR.ink, size: 14 }),
    ];
    const fromZero = { rangemode: "nonnegative" };
    return [traces, layoutOf(340, { xaxis: axisOf(speed, fromZero), yaxis: axisOf(power, fromZero) })];
  },

  bars({ axis, bars }) {
    const rows = bars.map((_, index) => index);
    const trace = {
      type: "bar",
      orientation: "h",
      y: rows,
      x: bars.map((bar) => on(axis, bar.value)),
      width: 0.68,
      text: bars.map((bar) => plain(bar.text)),
      textposition: "auto",
      textangle: 0,
      constraintext: "none",
      cliponaxis: false,
      hovertext: bars.map((bar) => hoverLines(bar.label, bar.about)),
      hoverinfo: "text",
      marker: { color: bars.map((bar) => ({ main: COLOUR.main, muted: "#c3cbd5", faulty: "#f3c083" })[bar.tone]) },
    };
    const labels = { tickvals: rows, ticktext: bars.map((bar) => plain(bar.label)), ticks: "", ticklabelstandoff: 6 };
    const yaxis = axisOf({ name: "" }, { ...labels, range: [bars.length - 0.4, -0.6], showgrid: false, fixedrange: true });
    const xaxis = axisOf(axis, { rangemode: "tozero" });
    return [[trace], layoutOf(62 + 30 * bars.length, { xaxis, yaxis, showlegend: false })];
  },
};
