// The tables and charts of each map.
import {createPlotFrame, getPlannerColour, html, createLabel, createLine, svg, createSwatch} from "../drawing.js";
import {data, createPathViewer} from "./paths.js";

const plotWidth = 600;
const truncateName = (planner) => {
  const name = data.planners[planner];
  return name.length > 22 ? `${name.slice(0, 21)}…` : name;
};

// Plots mean length against the mean of `metric`; `title` labels the x axis.
function createTradeOffPlot(map, metric, title) {
  const points = map.summaries.filter((s) => s.length[0] !== null && s[metric][0] !== null);
  if (points.length === 0) return html("p", {class: "faint"}, `No path has a finite ${metric}.`);
  const getIntervalBounds = (key) => points.flatMap((s) => [s[key][0] - s[key][1], s[key][0] + s[key][1]]);
  const [left, bottom] = [52, 300];
  const {x, y, frame} = createPlotFrame({left, right: plotWidth - 90, top: 12, bottom},
    {values: getIntervalBounds(metric), title: `${title} (${map.unit})`}, {values: getIntervalBounds("length"), title: `mean length (${map.unit})`});
  const chart = svg("svg", {class: "chart", viewBox: `0 0 ${plotWidth} 345`}, frame);
  const labelPositions = [];
  for (const {planner, length, [metric]: xEstimate} of points.toSorted((a, b) => b.length[0] - a.length[0])) {
    const [cx, cy, colour] = [x(xEstimate[0]), y(length[0]), getPlannerColour(planner)];
    let textY = cy - 6;
    while (labelPositions.some(([px, py]) => Math.abs(px - cx) < 70 && Math.abs(py - textY) < 12)) textY += 4;
    labelPositions.push([cx, textY]);
    chart.append(
      svg("g", {opacity: 0.35},
        createLine(Math.max(x(xEstimate[0] - xEstimate[1]), left), cy, x(xEstimate[0] + xEstimate[1]), cy, colour),
        createLine(cx, Math.min(y(length[0] - length[1]), bottom), cx, y(length[0] + length[1]), colour)),
      svg("circle", {cx, cy, r: 5, fill: colour}), createLabel(cx + 8, textY, truncateName(planner), "start", colour));
  }
  return chart;
}

function createTimePlot(map) {
  const timed = map.summaries.filter((s) => s.times.length > 0)
    .map((s) => ({planner: s.planner, logs: s.times.map((t) => Math.log10(Math.max(t, 1e-3))).toSorted((a, b) => a - b)}));
  if (timed.length === 0) return html("p", {class: "faint"}, "No times were given.");
  const low = Math.floor(Math.min(...timed.map((s) => s.logs[0])));
  const high = Math.floor(Math.max(...timed.map((s) => s.logs.at(-1)))) + 1;
  const [left, right, bottom] = [150, plotWidth - 24, 12 + 28.8 * timed.length];
  const x = (log) => left + ((log - low) / (high - low)) * (right - left);
  const chart = svg("svg", {class: "chart", viewBox: `0 0 ${plotWidth} ${bottom + 45}`},
    createLabel((left + right) / 2, bottom + 36, "time per query (ms, logarithmic)"));
  for (let log = low; log <= high; log++) {
    chart.append(createLine(x(log), 12, x(log), bottom, "#e5e7eb"), createLabel(x(log), bottom + 16, Number(`1e${log}`)));
  }
  timed.forEach(({planner, logs}, row) => {
    const getQuantileX = (fraction) => x(logs[Math.round(fraction * (logs.length - 1))]);
    const y = 26 + 28.8 * row;
    chart.append(createLabel(left - 10, y + 4, truncateName(planner), "end"), createLine(getQuantileX(0), y, getQuantileX(1), y, getPlannerColour(planner), 1.5),
      createLine(getQuantileX(0.25) - 1, y, getQuantileX(0.75) + 1, y, getPlannerColour(planner), 14), createLine(getQuantileX(0.5), y - 9, getQuantileX(0.5), y + 9, "#111827", 2));
  });
  return chart;
}

function createSummaryTable(map) {
  const [header, ...rows] = map.summaryTable.rows;
  return html("div", {class: "scrolls"}, html("table", {class: "summary"},
    html("thead", {}, html("tr", {}, ...header.map((text) => html("th", {}, text)))),
    html("tbody", {}, ...rows.map(([name, ...cells], rank) => html("tr", {},
      html("td", {}, createSwatch(getPlannerColour(map.summaries[rank].planner)), name), ...cells.map((text) => html("td", {}, text)))))));
}

// The win, tie and loss counts go on a second line, so that the table fits the page.
const createPairRow = ([a, b, ...cells]) => html("tr", {}, html("td", {}, a), html("td", {}, b),
  ...cells.map((text) => text.split(/ (?=\()/)).map(([difference, counts = ""]) => html("td", {}, difference, html("small", {}, counts))));

// Shows the pairs that include the selected planner, or all pairs.
function createPairedSection(map) {
  const [header, ...rows] = map.pairedTable.rows;
  if (rows.length === 0) return [];
  const names = map.summaries.map(({planner}) => data.planners[planner]);
  const filter = html("select", {}, ...names.map((name) => html("option", {}, name)), html("option", {}, "any planner"));
  const body = html("tbody");
  filter.onchange = () => {
    const name = names[filter.selectedIndex];
    body.replaceChildren(...rows.filter(([a, b]) => [a, b, undefined].includes(name))
      .map(createPairRow));
  };
  filter.onchange();
  return [html("h3", {}, "Paired differences"), html("p", {class: "faint"}, `${map.pairedTable.caption}.`),
    names.length > 2 ? html("label", {class: "controls"}, "Pairs with", filter) : "",
    html("div", {class: "scrolls"}, html("table", {class: "paired"},
      html("thead", {}, html("tr", {}, ...header.map((text) => html("th", {}, text)))), body))];
}

const createPanel = (title, hint, body) => html("div", {}, html("h3", {}, title), html("p", {class: "faint"}, hint), body);

document.getElementById("options").textContent = Object.entries(data.options)
  .filter(([, value]) => value !== null).map(([key, value]) => `${key.replace("_", " ")}: ${value}`).join(" · ");
document.getElementById("notes").append(...data.notes.map((note) => html("li", {}, note)));
data.maps.forEach((map, mapIndex) => {
  if (data.maps.length > 1) document.getElementById("maps").append(html("a", {href: `#map-${mapIndex}`}, map.name), " ");
  document.getElementById("sections").append(html("section", {id: `map-${mapIndex}`},
    html("h2", {}, map.name), html("p", {class: "faint"}, `${map.summaryTable.caption}.`), createSummaryTable(map),
    html("div", {class: "columns"},
      createPanel("Length against clearance", "Lower right is better. Bars are 95% confidence intervals.",
        createTradeOffPlot(map, "clearance", "mean least clearance")),
      createPanel("Length against exposure", "Lower left is better.", createTradeOffPlot(map, "exposure", "mean exposure")),
      createPanel("Planning time", "Least, quartiles, median and greatest.", createTimePlot(map))),
    ...createPairedSection(map), html("h3", {}, "Paths"), createPathViewer(map)));
});
