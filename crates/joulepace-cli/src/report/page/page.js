// Draws the charts, and wires up their buttons.
"use strict";

const CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: "reset" };
// About 300 dots an inch at the size on screen.
const PNG_SCALE = 3;

async function draw({ id, drawing, data }) {
  const section = document.getElementById(id);
  const plot = section.querySelector(".chart");
  const [traces, layout] = DRAWINGS[drawing](data);
  plot.style.height = `${layout.height}px`;
  await Plotly.newPlot(plot, traces.filter(Boolean), layout, CONFIG);
  for (const button of section.querySelectorAll("[data-format]")) {
    const { format } = button.dataset;
    const options = { format, filename: `joulepace-${id}`, scale: format === "png" ? PNG_SCALE : 1 };
    button.onclick = () => Plotly.downloadImage(plot, { ...options, width: plot.clientWidth, height: plot.clientHeight });
  }
  offerReset(plot, section.querySelector(".reset"));
  return plot;
}

function offerReset(plot, button) {
  const names = ["xaxis", "yaxis"];
  const ranges = () => names.map((name) => [...plot.layout[name].range]);
  const first = ranges();
  const home = names.map((name, index) =>
    plot.layout[name].autorange ? [`${name}.autorange`, true] : [`${name}.range`, first[index]],
  );
  const isHome = () => names.every((name, index) => plot.layout[name].autorange || `${ranges()[index]}` === `${first[index]}`);
  plot.on("plotly_relayout", () => (button.hidden = isHome()));
  button.onclick = () => Plotly.relayout(plot, structuredClone(Object.fromEntries(home)));
}

// Zooming one chart over time zooms the others.
function zoomTogether(plots) {
  for (const plot of plots) {
    plot.on("plotly_relayout", () => {
      const { range } = plot.layout.xaxis;
      for (const other of plots.filter((other) => `${other.layout.xaxis.range}` !== `${range}`)) {
        Plotly.relayout(other, { "xaxis.range": [...range] });
      }
    });
  }
}

async function drawAll() {
  const charts = JSON.parse(document.getElementById("charts").textContent).filter((chart) => chart.data);
  const overTime = [];
  for (const chart of charts) {
    const plot = await draw(chart);
    if (chart.data.time?.start !== undefined) overTime.push(plot);
    // Lets the browser show each chart as soon as it is ready.
    await new Promise((resolve) => setTimeout(resolve));
  }
  zoomTogether(overTime);
}

// Settles when all charts are drawn.
window.drawn = drawAll();
