// Draws the charts, and wires up their buttons.
"use strict";

const CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: "reset" };
// About 300 dots an inch at the size on screen.
const PNG_SCALE = 3;

// `above` is a chart whose plot area this one lines up with, if any.
async function draw({ id, drawing, data }, above) {
  const section = document.getElementById(id);
  const plot = section.querySelector(".chart");
  const [traces, layout] = DRAWINGS[drawing](data, { width: plot.clientWidth });
  if (data.signal) addSignal(traces, layout, data);
  if (above) layout.margin.r = above.layout.margin.r;
  plot.style.height = `${layout.height}px`;
  await Plotly.newPlot(plot, traces.filter(Boolean), layout, CONFIG);
  for (const button of section.querySelectorAll("[data-format]")) {
    const { format } = button.dataset;
    const options = { format, filename: `joulepace-${id}`, scale: format === "png" ? PNG_SCALE : 1 };
    button.onclick = () =>
      Plotly.downloadImage(plot, { ...options, width: plot.clientWidth, height: plot.clientHeight });
  }
  if (["frequencies", "speedBands"].includes(drawing)) refineOnZoom(plot, (view) => DRAWINGS[drawing](data, view)[0]);
  offerReset(plot, section.querySelector(".reset"));
  return plot;
}

// For a chart that thins its lines to the time in view.
function refineOnZoom(plot, tracesOf) {
  plot.on("plotly_relayout", () => {
    const traces = tracesOf({ width: plot.clientWidth, range: plot.layout.xaxis.range });
    const [x, y] = [traces.map((trace) => trace.x), traces.map((trace) => trace.y)];
    Plotly.restyle(plot, { x, y }, [...traces.keys()]);
  });
}

function offerReset(plot, button) {
  const names = ["xaxis", "yaxis"];
  const ranges = () => names.map((name) => [...plot.layout[name].range]);
  const first = ranges();
  const home = names.map((name, index) =>
    plot.layout[name].autorange ? [`${name}.autorange`, true] : [`${name}.range`, first[index]],
  );
  const isHome = () =>
    names.every((name, index) => plot.layout[name].autorange || `${ranges()[index]}` === `${first[index]}`);
  plot.on("plotly_relayout", () => (button.hidden = isHome()));
  button.onclick = () => Plotly.relayout(plot, structuredClone(Object.fromEntries(home)));
}

// The range of heights that lines reach within a range of time.
function heightsWithin(traces, range) {
  const [from, to] = range.map(placeOf);
  const heights = traces.flatMap(({ x, y }) =>
    x.slice(1).flatMap((_, index) => {
      const [left, right] = [x[index], x[index + 1]].map(placeOf);
      if (right < from || left > to) return [];
      const shares =
        left === right
          ? [0, 1]
          : [Math.max(left, from), Math.min(right, to)].map((place) => (place - left) / (right - left));
      return shares.map((share) => y[index] + share * (y[index + 1] - y[index]));
    }),
  );
  const [least, most] = [Math.min, Math.max].map((pick) => heights.reduce((a, b) => pick(a, b), heights[0]));
  return most > least ? [least - 0.04 * (most - least), most + 0.04 * (most - least)] : null;
}

// Zooming one chart over time zooms the others, and sums of work fill their charts again.
function zoomTogether(plots) {
  const fitted = plots.filter((plot) => plot.layout.yaxis.autorange);
  let shown = `${plots[0]?.layout.xaxis.range}`;
  const whole = shown;
  const follow = (range) => {
    if (`${range}` === shown) return;
    shown = `${range}`;
    for (const plot of plots) {
      const heights = fitted.includes(plot) && shown !== whole && heightsWithin(plot.data, range);
      const fit = heights ? { "yaxis.range": heights } : fitted.includes(plot) && { "yaxis.autorange": true };
      Plotly.relayout(plot, { "xaxis.range": [...range], ...fit });
    }
  };
  plots.forEach((plot) => plot.on("plotly_relayout", () => follow([...plot.layout.xaxis.range])));
}

async function drawAll() {
  const charts = JSON.parse(document.getElementById("charts").textContent).filter((chart) => chart.data);
  const overTime = [];
  for (const chart of charts) {
    const isOverTime = chart.data.time?.start !== undefined;
    const plot = await draw(chart, isOverTime && overTime[0]);
    if (isOverTime) overTime.push(plot);
    // Lets the browser show each chart as soon as it is ready.
    await new Promise((resolve) => setTimeout(resolve));
  }
  zoomTogether(overTime);
}

// Settles when all charts are drawn.
window.drawn = drawAll();
