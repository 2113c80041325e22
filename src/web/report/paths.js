// The paths of one query at a time.
import {getPlannerColour, createMarker, html, createMetricCells, createMetricHeader, createPolyline, svg, createSwatch} from "../drawing.js";

export const data = JSON.parse(document.getElementById("data").textContent);
const columns = ["length", "min_clearance", "optisafe", "optimality", "safety", "exposure", "cost"];

function drawView(view, query, hidden, highlighted) {
  const [width, height] = view.size;
  const toPixel = (point) => {
    const [x, y] = view.axes.map((axis, i) => point[axis] + 0.5 - view.low[i]);
    return [x, view.yDown ? y : height - y];
  };
  const image = svg("svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Paths on the map"},
    svg("image", {href: view.image, width, height, preserveAspectRatio: "none"}),
    svg("polyline", {points: `0,0 ${width},0 ${width},${height} 0,${height} 0,0`, stroke: "#9ca3af"}));
  for (const result of query.results.toReversed()) {
    if (hidden.has(result.planner) || result.path.length === 0) continue;
    const polyline = createPolyline(result.path.map(toPixel), getPlannerColour(result.planner),
      {width: result.planner === highlighted ? 5 : 2.2, isDashed: result.status !== "found"});
    polyline.append(svg("title", {}, data.planners[result.planner]));
    image.append(polyline);
  }
  const size = Math.max(width, height) / (view.axes[1] === 2 || query.ends[0].length === 3 ? 30 : 55);
  image.append(createMarker(toPixel(query.ends[0]), size, "S"), createMarker(toPixel(query.ends.at(-1)), size, "G"));
  const [horizontal, vertical] = view.axes.map((axis) => "xyz"[axis]);
  return html("figure", {}, image, query.ends[0].length === 3
    ? html("figcaption", {class: "faint"}, `${horizontal} right, ${vertical} up; darker is more obstacle in line`) : "");
}

export function createPathViewer(map) {
  const hidden = new Set();
  let shownIndex = 0;
  const views = html("div", {class: map.views.length > 1 ? "views several" : "views"});
  const rows = html("tbody");
  const queryInput = html("input", {type: "number", min: 0, max: map.queries.length - 1, "aria-label": "Query"});
  const redrawViews = (highlighted) =>
    views.replaceChildren(...map.views.map((view) => drawView(view, map.queries[shownIndex], hidden, highlighted)));

  function createRow(result) {
    const checkbox = html("input", {type: "checkbox"});
    checkbox.checked = !hidden.has(result.planner);
    checkbox.onchange = () => {
      hidden[checkbox.checked ? "delete" : "add"](result.planner);
      redrawViews();
    };
    const row = html("tr", {},
      html("td", {}, html("label", {}, checkbox, createSwatch(getPlannerColour(result.planner)), data.planners[result.planner])),
      ...createMetricCells(result, columns));
    row.onmouseenter = () => redrawViews(result.planner);
    row.onmouseleave = () => redrawViews();
    return row;
  }
  function show(query) {
    const count = map.queries.length;
    shownIndex = ((Math.trunc(query) % count) + count) % count || 0;
    queryInput.value = shownIndex;
    rows.replaceChildren(...map.queries[shownIndex].results.map(createRow));
    redrawViews();
  }
  function createButton(name, action) {
    const element = html("button", {type: "button", class: name.toLowerCase()}, name);
    element.onclick = action;
    return element;
  }
  queryInput.onchange = () => show(Number(queryInput.value));
  const toggleAll = () => {
    if (hidden.size > 0) hidden.clear(); else data.planners.forEach((_, planner) => hidden.add(planner));
    show(shownIndex);
  };
  const truncationNote = map.queryCount > map.queries.length ? ` (the first of ${map.queryCount})` : "";
  show(0);
  return html("div", {class: "columns viewer"}, views, html("div", {},
    html("div", {class: "controls"}, createButton("Previous", () => show(shownIndex - 1)), "Query", queryInput,
      `of 0 to ${map.queries.length - 1}${truncationNote}`, createButton("Next", () => show(shownIndex + 1)), createButton("All or none", toggleAll)),
    html("div", {class: "scrolls"},
      html("table", {}, createMetricHeader(columns, map.unit), rows))));
}
