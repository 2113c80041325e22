// The robot form, and its mapping to command-line options.
import {getDecimalCount} from "./camera.js";
import {addOptionFields} from "./option_fields.js";
import {byId, notify, getRadioValue, on, getRadios, state} from "./state.js";

const readField = (id) => byId(id).value || null;
let readOtherOptions = null;

function readRobot() {
  const [body, steering] = [getRadioValue("body"), byId("steering").value];
  for (const part of byId("robot-form").querySelectorAll("[data-body], [data-steering]")) {
    part.hidden = part.dataset.body ? part.dataset.body !== body : !part.dataset.steering.includes(steering);
  }
  const robot = {
    "robot-radius": body === "round" && Number(readField("radius")) !== 0 ? readField("radius") : null,
    footprint: {box: `${readField("length") ?? 0}x${readField("width") ?? 0}`, polygon: byId("corners").value.replaceAll(/\s+/g, "")}[body],
    "turning-radius": steering === "car" ? readField("turning-radius") : null,
    reverse: steering !== "holonomic" && byId("reverse").checked,
    holonomic: steering === "holonomic",
    clearance: readField("clearance"),
    unknown: byId("unknown").checked ? "free" : null,
    ...readOtherOptions(),
  };
  if (JSON.stringify(robot) === JSON.stringify(state.robot)) return;
  state.robot = robot;
  notify("robot");
}

export function setClearance(clearance) {
  // Rounded down, so that the selected path still satisfies it.
  byId("clearance").value = Math.floor(clearance * 10 ** getDecimalCount() + 1e-9) / 10 ** getDecimalCount();
  readRobot();
}

// Returns [length, width] if `corners` form a box centred on the origin, and otherwise null.
function findBoxSize(corners) {
  const [forward, left] = (corners[0] ?? []).map(Math.abs);
  const isBox = corners.length === 4 && corners.every(([x, y]) => Math.abs(x) === forward && Math.abs(y) === left);
  return isBox ? [2 * forward, 2 * left] : null;
}

export function startRobotForm() {
  const {initial, layout: {unit, resolution}} = state.metadata;
  // The scale of the default dimensions: 1 m, or 10 cells on a coarse map.
  const size = unit === "m" && resolution < 0.25 ? 1 : 10 * resolution;
  const scaleDefault = (value) => Number((value * size).toPrecision(6));
  const box = findBoxSize(initial.footprint);
  const wedge = [[0.6, 0], [0.3, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.3, -0.3]].map((corner) => corner.map(scaleDefault));
  const values = {
    radius: initial.radius || "", length: box?.[0] ?? scaleDefault(0.8), width: box?.[1] ?? scaleDefault(0.5),
    corners: JSON.stringify(initial.footprint.length > 0 ? initial.footprint : wedge).replaceAll("],", "], "),
    steering: initial.holonomic ? "holonomic" : initial.turning_radius > 0 ? "car" : "pivot",
    "turning-radius": initial.turning_radius || scaleDefault(0.8), clearance: initial.clearance ?? "",
  };
  for (const [id, value] of Object.entries(values)) byId(id).value = value;
  const body = box ? "box" : initial.footprint.length > 0 ? "polygon" : "round";
  getRadios("body").find((radio) => radio.value === body).checked = true;
  byId("reverse").checked = initial.reverse;
  byId("unknown").checked = initial.unknown_is_free;

  const form = byId("robot-form");
  for (const span of form.querySelectorAll(".unit")) span.textContent = `(${unit})`;
  for (const field of form.querySelectorAll("[type=number]")) field.step = scaleDefault(0.05);
  readOtherOptions = addOptionFields("robot", byId("limit-fields"));
  byId("limits").open = Object.values(readOtherOptions()).some(Boolean);
  form.oninput = readRobot;
  on(["scene"], () => (byId("clearance").placeholder = Number(state.scene.comfort.toPrecision(3))));
  readRobot();
}
