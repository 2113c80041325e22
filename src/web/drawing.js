// Drawing helpers shared by the bench's report and the viewer. User text only ever becomes text nodes.
const colours = ["#1d63ed", "#e8590c", "#64748b", "#0d9488", "#9333ea", "#b8860b", "#db2777",
                 "#16a34a", "#7c2d12", "#06b6d4", "#dc2626", "#84a30d"];
export const getPlannerColour = (planner) => colours[planner % colours.length];
export const foreground = "#1f2937";

function populateElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
export const html = (tag, attributes = {}, ...children) =>
  populateElement(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  populateElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function createSwatch(colour) {
  const dot = html("span", {class: "swatch"});
  dot.style.background = colour;
  return dot;
}

export const createLine = (x1, y1, x2, y2, stroke, width = 1) =>
  svg("line", {x1, y1, x2, y2, stroke, "stroke-width": width});
export const createLabel = (x, y, text, anchor = "middle", fill = "#374151") =>
  svg("text", {x, y, fill, "text-anchor": anchor}, text);

export const createPolyline = (pixels, stroke, {width = 2.2, isDashed = false, kind = "path"} = {}) =>
  svg("polyline", {
    class: kind, points: pixels.join(" "), stroke, fill: "none", "stroke-width": width,
    "stroke-linejoin": "round", "stroke-linecap": "round", "stroke-dasharray": isDashed ? "6 6" : "none",
  });

export const createMarker = ([x, y], radius, letter, colour = foreground) => svg("g", {},
  svg("circle", {cx: x, cy: y, r: radius, fill: colour, stroke: "#fff", "stroke-width": radius / 6}),
  svg("text", {x, y: y + radius * 0.42, fill: "#fff", "font-size": radius * 1.2, "font-weight": 600,
               "text-anchor": "middle"}, letter));

// The largest of 1, 2 and 5 times a power of ten that is at most `max`.
export function roundToTickStep(max) {
  const power = 10 ** Math.floor(Math.log10(max));
  return power * ([5, 2].find((factor) => factor * power <= max) ?? 1);
}

// Maps the range of `values`, plus a margin but not below 0, to the pixels from `from` to `to`.
function createLinearScale({values, margin: fraction = 0.08}, from, to) {
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const margin = max > min ? (max - min) * fraction : 1;
  const [low, high] = [Math.max(min - margin, 0), max + margin];
  const step = roundToTickStep((high - low) / (Math.abs(to - from) < 200 ? 2.49 : 3.99));
  const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
  scale.inverse = (pixel) => low + ((pixel - from) / (to - from)) * (high - low);
  scale.ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) scale.ticks.push(Number((i * step).toPrecision(10)));
  return scale;
}

// Returns a chart's scales, and its grid with ticks and titles. Each axis has `values` and a `title`.
export function createPlotFrame({left, right, top, bottom}, xAxis, yAxis) {
  const [x, y] = [createLinearScale(xAxis, left, right), createLinearScale(yAxis, bottom, top)];
  const frame = svg("g", {},
    ...x.ticks.flatMap((t) => [createLine(x(t), top, x(t), bottom, "#e5e7eb"), createLabel(x(t), bottom + 16, t)]),
    ...y.ticks.flatMap((t) => [createLine(left, y(t), right, y(t), "#e5e7eb"), createLabel(left - 6, y(t) + 4, t, "end")]),
    createLabel((left + right) / 2, bottom + 33, xAxis.title),
    svg("g", {transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`}, createLabel(0, 0, yAxis.title)));
  return {x, y, frame};
}

const metrics = {
  length: {title: "Length", isDistance: true, help: "From the start to the goal"},
  min_clearance: {title: "Centre clearance", isDistance: true, help: "The minimum distance from the robot's centre to an obstacle"},
  body_clearance: {title: "Body clearance", isDistance: true, help: "The minimum gap from the body to an obstacle; negative for an overlap"},
  exposure: {title: "Exposure", help: "How far the robot travels as if touching"},
  cost: {title: "Cost", help: "Length + 8 × exposure + 4 × soft cost"},
  duration: {title: "Duration (s)", decimals: 1, help: "Of the quickest timing within the limits"},
  moving_clearance: {title: "Traffic", isDistance: true, help: "The minimum gap to a moving obstacle; negative for a collision"},
  collision_risk: {title: "Risk", decimals: 4, help: "The chance of a collision under the position error"},
  wrong_way_length: {title: "Wrong way", isDistance: true, help: "The length driven against the zones' directions"},
  optisafe: {title: "OptiSafe", decimals: 3, help: "The paper's index of length and least clearance; 1 is best"},
  optimality: {title: "O", help: "How near the length is to the shortest"},
  safety: {title: "C", help: "How near the clearance is to the safe reference"},
  plan_ms: {title: "Time (ms)", decimals: 1, help: "Planning alone"},
};

export const createMetricHeader = (keys, unit) => html("thead", {}, html("tr", {}, html("th", {}, "Planner"),
  ...keys.map((key) => metrics[key]).map(({title, isDistance, help}) =>
    html("th", {title: help}, isDistance ? `${title} (${unit})` : title))));

// The metric cells of a found path, or one cell with the failure's status.
export const createMetricCells = (result, keys) => (result.status === "found"
  ? keys.map((key) => html("td", {}, result[key]?.toFixed(metrics[key].decimals ?? 2) ?? "-"))
  : [html("td", {colspan: keys.length, class: "failed", title: result.message}, result.status.replace("_", " "))]);
