// The table of path metrics, and the remarks below it.
import {html, createMetricCells, createMetricHeader, createSwatch} from "../drawing.js";
import {getVisibleLayers} from "./layers.js";
import {byId, notify, onThrottled, state} from "./state.js";

const defaultColumns = ["length", "body_clearance", "min_clearance", "exposure", "cost", "optisafe", "plan_ms"];
const optionalColumns = ["duration", "moving_clearance", "collision_risk", "wrong_way_length"];

function createRow({key, name, colour, track}, columns) {
  const isWaiting = key.startsWith("file ") || (state.start && state.goal);
  return html("tr", {"data-layer": key, class: `${key === state.planner ? "chosen" : ""} ${track?.isStale ? "stale" : ""}`},
    html("td", {title: name}, createSwatch(colour), name),
    ...(track ? createMetricCells(track, columns) : [html("td", {colspan: columns.length}, isWaiting ? "…" : "")]));
}

function getRemarks({key, name, track}) {
  if (!track) return [];
  const ignored = track.ignored?.length > 0 && `ignores the ${track.ignored.join(" and the ")}`;
  return [key !== state.planner && track.message, ...(track.warnings ?? []), ignored]
    .filter(Boolean).map((remark) => `${name}: ${remark}`);
}

function showTable() {
  const layers = getVisibleLayers();
  const presentColumns = optionalColumns.filter((column) => layers.some(({track}) => typeof track?.[column] === "number"));
  const columns = [defaultColumns[0], ...presentColumns, ...defaultColumns.slice(1)];
  byId("metrics").replaceChildren(createMetricHeader(columns, state.metadata.layout.unit), html("tbody", {}, ...layers.map((layer) => createRow(layer, columns))));
  const remarks = [...layers.flatMap(getRemarks), ...state.metadata.warnings, ...(state.scene?.warnings ?? [])];
  byId("remarks").replaceChildren(...remarks.map((remark) => html("li", {}, remark)));
  const failure = layers[0].track?.message ?? "";
  Object.assign(byId("failure"), {textContent: failure, hidden: !failure});
}

function highlight(key) {
  if (key === state.highlighted) return;
  state.highlighted = key;
  notify("highlighted");
}

export function startTable() {
  onThrottled(["tracks", "compared", "planner"], showTable);
  byId("metrics").onpointermove = (event) => highlight(event.target.closest("tr")?.dataset.layer ?? null);
  byId("metrics").onpointerleave = () => highlight(null);
}
