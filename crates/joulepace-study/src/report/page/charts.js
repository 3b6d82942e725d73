// Each function turns the data of one chart into plotly's traces and layout.
"use strict";

// Beyond this many bars, names no longer fit, and only slow the page down.
const MOST_NAMED_BARS = 150;

// Beyond this many bars, a colour for each job is only noise.
const MOST_COLOURED_BARS = 40;

function piecesOf(pieces, { time, pieces: all }) {
  // White parts a bar from its neighbours, but would wipe out one that is thinner than a pixel or two.
  const edge = (piece) =>
    piece.end - piece.start > (time.end - time.start) / 500 ? "#fff" : COLOUR.manyJobs[1];
  return {
    type: "bar",
    text: pieces.map((piece) => plain(piece.name)),
    textposition: all.length <= MOST_NAMED_BARS ? "inside" : "none",
    insidetextanchor: "middle",
    hovertext: pieces.map((piece) => hoverLines(`job ${piece.name}`, piece.about)),
    hoverinfo: "text",
    marker: { line: { color: pieces.map(edge), width: 0.7 } },
  };
}

const NAMED_BARS = { barmode: "overlay", showlegend: false, uniformtext: { mode: "hide", minsize: 11 } };

// An axis that the page fits to what is in view, whenever the time axis is zoomed.
const FITTED = { fixedrange: true, autorange: true };

// Policies often share a percentile, and open marks of different shapes still show where they coincide.
const OPEN_MARKS = ["circle-open", "square-open", "diamond-open", "x-thin-open", "cross-thin-open", "triangle-up-open"];

const SMOOTH_LINE = { color: COLOUR.main, width: 2, simplify: false };

const DRAWINGS = {
  jobBars(data) {
    const { time, speed, pieces, cores } = data;
    const colours = pieces.length <= MOST_COLOURED_BARS ? COLOUR.jobs : COLOUR.manyJobs;
    const traces = Array.from({ length: cores }, (_, core) => {
      const own = pieces.filter((piece) => piece.core === core);
      const turn = new Map([...new Set(own.map((piece) => piece.job))].map((job, index) => [job, index]));
      const bars = piecesOf(own, data);
      bars.marker.color = own.map((piece) => colours[turn.get(piece.job) % colours.length]);
      return {
        ...bars,
        yaxis: yAxisName(core),
        x: own.map((piece) => on(time, (piece.start + piece.end) / 2)),
        width: own.map((piece) => along(time, piece.end - piece.start)),
        y: own.map((piece) => on(speed, piece.speed)),
        insidetextfont: { color: COLOUR.ink },
      };
    });
    const outlines = data.lines.map((line, core) => runningOf(line, data, core, NO_HOVER));
    return [[...traces, ...outlines], panelsOf(data, NAMED_BARS)];
  },

  jobRows(data) {
    const { time, speed, highest, pieces, cores } = data;
    const bars = piecesOf(pieces, data);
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
      textangle: 0,
    };
    const axes = { xaxis: timeAxisOf(time), yaxis: coreAxisOf(cores), margin: { ...WIDE_MARGIN } };
    return [[trace], layoutOf(Math.min(70 + 22 * cores, 720), { ...axes, ...NAMED_BARS })];
  },

  speedSteps(data) {
    const area = {
      line: { color: COLOUR.mainFill, width: 0.6 },
      fill: "tozeroy",
      fillcolor: COLOUR.mainFill,
      ...NO_HOVER,
    };
    const traces = data.lines.flatMap((line, core) => [
      traceOf(line, data.time, data.speed, "speed", { ...area, yaxis: yAxisName(core) }),
      runningOf(line, data, core),
    ]);
    return [traces, panelsOf(data, { showlegend: false })];
  },

  speedBands(data, view) {
    const traces = data.bands.flatMap((band, core) =>
      bandOf(band, data, view, { yaxis: yAxisName(core), showlegend: core === 0 }),
    );
    return [traces, panelsOf(data)];
  },

  speedMap(data, view) {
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
      zmax: on(speed, Math.max(...rows.map((row) => Math.max(...row)))),
      colorscale: COLOUR.speeds,
      colorbar: colourBarOf(speed, { len: 0.62, y: 0, yanchor: "bottom" }),
      hovertemplate: `<b>core %{y:d}</b><br>${field("x", time)}<br>${field("z", speed)}<extra></extra>`,
    };
    const layout = layoutOf(500, {
      margin: { ...WIDE_MARGIN },
      xaxis: timeAxisOf(time, { anchor: "y2" }),
      yaxis: axisOf(speed, { domain: [0.67, 1], range: [0, 1.06 * on(speed, highest)], fixedrange: true }),
      yaxis2: coreAxisOf(cores, { domain: [0, 0.62] }),
    });
    return [[...bandOf(all, data, view), map], layout];
  },

  work({ time, work, released, done, due }) {
    const trace = (points, name, color, width, more) =>
      traceOf(points, time, work, name, { line: { color, width }, ...more });
    const traces = [
      trace(released, "released", COLOUR.released, 1.4, { legendrank: 1 }),
      due &&
        trace(due, "due", COLOUR.due, 1.4, { legendrank: 3, fill: "tonexty", fillcolor: COLOUR.corridor }),
      trace(done, "done", COLOUR.main, 2, { legendrank: 2 }),
    ];
    return [traces, layoutOf(340, { xaxis: timeAxisOf(time), yaxis: axisOf(work, FITTED) })];
  },

  windows({ time, rows }) {
    const segments = (spansOf, line) => {
      const points = rows.flatMap((row, index) => spansOf(row).flatMap((span) => [...span, null].map((x) => [x, index])));
      return { mode: "lines", x: points.map(([x]) => on(time, x)), y: points.map(([, y]) => y), line, ...NO_HOVER };
    };
    const ends = { mode: "lines+markers", marker: { symbol: "line-ns", size: 10, line: { width: 1.5, color: COLOUR.ink } } };
    const labels = {
      mode: "text",
      x: rows.map(({ window }) => on(time, (window[0] + window[1]) / 2)),
      y: rows.map((_, index) => index - 0.42),
      text: rows.map((row) => plain(row.setting)),
      hovertext: rows.map((row) => hoverLines(`job ${row.name}`, row.about)),
      hoverinfo: "text",
      cliponaxis: false,
    };
    const traces = [
      { ...segments((row) => [row.window], { color: COLOUR.ink, width: 1 }), ...ends },
      segments((row) => row.runs, { color: COLOUR.main, width: 8 }),
      labels,
    ];
    const names = { tickvals: rows.map((_, index) => index), ticktext: rows.map((row) => plain(row.name)), ticks: "" };
    const yaxis = axisOf({ name: "job" }, { ...names, range: [rows.length - 0.5, -0.9], showgrid: false, fixedrange: true });
    return [traces, layoutOf(70 + 34 * rows.length, { xaxis: timeAxisOf(time), yaxis, showlegend: false })];
  },

  backlog({ time, work, waiting, ahead }) {
    const trace = (points, name, color, fillcolor) =>
      traceOf(points, time, work, name, { line: { color, width: 1 }, fill: "tozeroy", fillcolor });
    const traces = [
      trace(waiting, "waiting", COLOUR.released, COLOUR.releasedWash),
      ahead && trace(ahead, "done early", COLOUR.due, COLOUR.dueWash),
    ];
    const yaxis = axisOf(work, { ...FITTED, zeroline: true, zerolinecolor: COLOUR.main });
    return [traces, layoutOf(280, { xaxis: timeAxisOf(time), yaxis })];
  },

  tradeoff({ time, energy, line, points, breakpoints, bound, plan, isLogarithmic }) {
    const trace = (pairs, name, style) => pairs?.length && traceOf(pairs, time, energy, name, style);
    const marks = (marker, more) => ({ mode: "markers", marker, cliponaxis: false, ...more });
    const traces = [
      trace(line, bound ? "best found" : `least ${energy.name}`, { line: SMOOTH_LINE }),
      trace(bound, "lower bound", { line: { color: COLOUR.muted, width: 1.5, dash: "dash" } }),
      // Marks show where a curve of few points is known.
      trace(
        points ?? (line.length < 20 ? line : null),
        "point",
        marks({ color: COLOUR.main, size: 4.5 }, { showlegend: false }),
      ),
      trace(
        breakpoints,
        "breakpoint",
        marks({ color: "#fff", size: 8, line: { color: COLOUR.main, width: 1.5 } }),
      ),
      trace(
        plan && [plan],
        "this plan",
        marks({ color: COLOUR.due, size: 11, line: { color: "#fff", width: 1.5 } }),
      ),
    ];
    const xaxis = isLogarithmic
      ? axisOf(time, { type: "log", dtick: 1 })
      : axisThrough(time, [...line, ...(bound ?? [])], 0);
    // An axis that fitted the line would make any difference look large.
    const yaxis = axisOf(energy, { rangemode: "tozero" });
    return [traces, layoutOf(320, { xaxis, yaxis })];
  },

  power({ speed, power, idle, critical, efficient, unused, function: law }) {
    const trace = (points, name, style) => points?.length && traceOf(points, speed, power, name, style);
    const marks = (points, name, marker, showlegend = true) => {
      const made = trace(points, name, { mode: "markers", marker, showlegend, cliponaxis: false });
      if (!made) return null;
      made.hovertext = points.map((point) => (point[2] ? `<br>${plain(point[2])}` : ""));
      made.hovertemplate = made.hovertemplate.replace("<extra>", "%{hovertext}<extra>");
      return made;
    };
    const traces = [
      trace(law, "running", { line: SMOOTH_LINE }),
      trace(efficient && [[0, idle], ...efficient], "envelope", {
        line: { ...SMOOTH_LINE, width: 1.5 },
        ...NO_HOVER,
      }),
      marks(unused, "not used by the optimum", { symbol: "x-thin", size: 7, line: { color: COLOUR.due, width: 1.6 } }),
      marks(efficient, "worth using", { color: COLOUR.main, size: 7 }),
      marks([[0, idle]], "idle", { symbol: "square", color: COLOUR.ink, size: 7 }, false),
      marks(
        critical && [critical],
        "critical speed",
        { symbol: "circle-open", color: COLOUR.ink, size: 13 },
        false,
      ),
    ];
    const pointer = (text, [x, y], ax, ay) => ({
      text,
      x: on(speed, x),
      y: on(power, y),
      ax,
      ay,
      arrowhead: 0,
      arrowwidth: 1,
      standoff: 7,
    });
    const annotations = [
      pointer("idle", [0, idle], 22, -30),
      ...(critical ? [pointer("critical speed", critical, 0, -52)] : []),
    ];
    const fromZero = { rangemode: "nonnegative" };
    return [
      traces,
      layoutOf(320, { xaxis: axisOf(speed, fromZero), yaxis: axisOf(power, fromZero), annotations }),
    ];
  },

  lines({ x, y, lines, isLogarithmic }) {
    const traces = lines.map(({ name, points, isSteps, isMarks }, index) => {
      const color = COLOUR.lines[index % COLOUR.lines.length];
      const line = { color, width: 1.8, shape: isSteps ? "hv" : "linear", simplify: false };
      const marker = { color, size: 8, symbol: OPEN_MARKS[index % OPEN_MARKS.length], line: { width: 1.5 } };
      const style = isMarks ? { mode: "markers", marker, cliponaxis: false } : { line };
      return traceOf(points, x, y, plain(name), style);
    });
    const yaxis = axisOf(y, isLogarithmic ? { type: "log", dtick: 1 } : { rangemode: "tozero" });
    return [traces, layoutOf(320, { xaxis: axisOf(x, { rangemode: "tozero" }), yaxis })];
  },

  bars({ axis, bars, rowsAre = "" }) {
    const rows = bars.map((_, index) => index);
    const trace = {
      type: "bar",
      orientation: "h",
      y: rows,
      x: bars.map((bar) => on(axis, bar.value)),
      width: 0.68,
      text: bars.map((bar) => plain(bar.text)),
      textposition: "outside",
      constraintext: "none",
      cliponaxis: false,
      hovertext: bars.map((bar) => hoverLines(bar.label, bar.about)),
      hoverinfo: "text",
      marker: { color: bars.map((bar) => COLOUR.bars[bar.tone]) },
    };
    const labels = {
      tickvals: rows,
      ticktext: bars.map((bar) => plain(bar.label)),
      ticks: "",
      ticklabelstandoff: 6,
    };
    const yaxis = axisOf(
      { name: rowsAre },
      { ...labels, range: [bars.length - 0.4, -0.6], showgrid: false, fixedrange: true },
    );
    const xaxis = axisOf(axis, { rangemode: "tozero", showgrid: false });
    // The text beside the longest bars runs into the margin, at about 6.5 pixels a letter.
    const longest = Math.max(...bars.map((bar) => bar.value));
    const letters = Math.max(...bars.map((bar) => bar.text.length * (longest ? bar.value / longest : 0)));
    const margin = { ...MARGIN, r: 8 + 6.5 * letters };
    return [
      [trace],
      layoutOf(Math.max(160, 56 + 26 * bars.length), { xaxis, yaxis, margin, showlegend: false }),
    ];
  },
};
