// The form for the waypoints and the planner.
import {createMarker, html, svg, createSwatch} from "../drawing.js";
import {toWorld} from "./camera.js";
import {getAllLayers} from "./layers.js";
import {getMarkerStyle} from "./marks.js";
import {addOptionFields} from "./option_fields.js";
import {byId, notify, on, onThrottled, state} from "./state.js";

const getWaypoint = (role) => state[role] ?? state.via[role];
const getFields = (role) => [...byId("waypoints").querySelectorAll(`input[data-role="${role}"]`)];
const getRoles = () => ["start", ...state.via.keys(), "goal"];

function readWaypoint(role, changedField) {
  const {dims} = state.metadata.layout;
  const numbers = getFields(role).map((field) => field.valueAsNumber);
  if (numbers.slice(0, dims).some(Number.isNaN)) return;
  if (!getWaypoint(role)) state[role] = {yaw: null};
  const waypoint = getWaypoint(role);
  waypoint.at = [numbers[0], numbers[1], dims === 3 ? numbers[2] : toWorld([0, 0])[2]];
  if (changedField.dataset.axis === "heading") {
    waypoint.yaw = Number.isNaN(numbers[2]) ? null : numbers[2];
  }
  notify("query");
}

function createRow(role) {
  const {letter, name, colour} = getMarkerStyle(role);
  const isVia = typeof role === "number";
  const axes = state.metadata.layout.dims === 3 ? ["x", "y", "z"] : isVia ? ["x", "y"] : ["x", "y", "heading"];
  const fields = axes.map((axis) => {
    const field = html("input", {
      type: "number", step: "any", "data-role": role, "data-axis": axis, "aria-label": `${name} ${axis}`,
      placeholder: axis === "heading" ? "free" : "",
    });
    field.oninput = () => readWaypoint(role, field);
    return field;
  });
  const remove = html("button", {type: "button", "aria-label": `Remove ${name.toLowerCase()}`}, "×");
  remove.onclick = () => {
    state.via.splice(role, 1);
    notify("query");
  };
  return [svg("svg", {viewBox: "0 0 20 20"}, createMarker([10, 10], 9, letter, colour)), ...fields, ...(isVia ? [remove] : [])];
}

let rowCount = 0;

function showWaypoints() {
  const {dims, unit} = state.metadata.layout;
  if (rowCount !== getRoles().length) {
    rowCount = getRoles().length;
    const titles = ["", `x (${unit})`, `y (${unit})`, dims === 3 ? `z (${unit})` : "Heading (rad)"];
    byId("waypoints").replaceChildren(...titles.map((title) => html("span", {}, title)), ...getRoles().flatMap(createRow));
  }
  for (const role of getRoles()) {
    const waypoint = getWaypoint(role);
    const heading = waypoint?.yaw ?? "";
    getFields(role).forEach((field, i) => {
      if (field !== document.activeElement) field.value = field.dataset.axis === "heading" ? heading : waypoint?.at[i] ?? "";
    });
  }
  byId("swap").disabled = !state.start || !state.goal;
}

function createChip({key, name, summary, colour}) {
  const checkbox = html("input", {type: "checkbox", value: key});
  checkbox.checked = state.compared.has(key);
  checkbox.onchange = () => {
    state.compared[checkbox.checked ? "add" : "delete"](key);
    notify("compared");
  };
  const chip = html("label", {title: summary}, checkbox, createSwatch(colour), name);
  on(["planner"], () => (chip.hidden = key === state.planner));
  return chip;
}

export function startRouteForm() {
  onThrottled(["query"], showWaypoints);
  // A focused field is not updated, so it must lose focus when a drag starts.
  byId("stage").addEventListener("pointerdown", () => document.activeElement.blur());
  byId("swap").onclick = () => {
    Object.assign(state, {start: state.goal, goal: state.start, via: state.via.toReversed()});
    notify("query");
  };
  byId("clear").onclick = () => {
    Object.assign(state, {start: null, goal: null, via: []});
    notify("query");
  };

  const planner = byId("planner");
  planner.append(...getAllLayers().filter(({isPlanner}) => isPlanner).map(({name, summary}) => html("option", {title: summary}, name)));
  planner.value = state.planner;
  planner.onchange = () => {
    state.planner = planner.value;
    notify("planner");
  };
  byId("keep").value = state.metadata.initial.keep.replace("middle", "");
  const readFields = addOptionFields("planning", byId("planner-fields"));
  const readOptions = () => ({...readFields(), keep: byId("keep").value || null});
  state.planning = readOptions();
  byId("planner-fields").oninput = ({target}) => {
    if (target === planner) return;
    state.planning = readOptions();
    notify("query");
  };
  byId("compared").append(...getAllLayers().map(createChip));
}
