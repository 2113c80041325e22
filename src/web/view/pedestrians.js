// The pedestrians that are drawn in the page. Each edit makes a new list, for undoing.
import {pixelToWorld} from "./camera.js";
import {saveAs} from "./download.js";
import {getDistance} from "./dragging.js";
import {byId, notify, on, state} from "./state.js";

// The minimum distance between the points of a pedestrian's path.
const minStepPixels = 8;

const getEditedPedestrians = () => state.pedestrianEdits.at(-1) ?? [];
const isUnsaved = () => getEditedPedestrians().length > 0 && getEditedPedestrians() !== state.savedPedestrians;
const getFields = () => [...document.querySelectorAll("[data-pedestrian-key]")];
const readFields = () => Object.fromEntries(getFields().map((field) => [field.dataset.pedestrianKey, field.valueAsNumber]));

// In the server's obstacle format: rows of x, y, z, yaw and the time since the robot's start.
export const getPedestrians = () => getEditedPedestrians().map(({points, speed, delay, radius}, index) => {
  let time = delay;
  const rows = points.map((point, i) => {
    if (i > 0) time += Math.hypot(...point.map((value, axis) => value - points[i - 1][axis])) / speed;
    return [...point, 0, time];
  });
  return {name: `pedestrian ${index + 1}`, radius, footprint: [], stands_at_ends: false, rows};
});

// The table that --moving reads, or null without pedestrians.
export function formatPedestrianCsv() {
  const {layout: {dims}, traffic: {start_time: start}} = state.metadata;
  const lines = getPedestrians().flatMap(({name, radius, rows}) => rows.map((row) => [start + row.at(-1), name, ...row.slice(0, dims), radius].join(",")));
  return lines.length > 0 ? `time,id,x,y,${dims === 3 ? "z," : ""}radius\n${lines.join("\n")}\n` : null;
}

// Driving, and planning among moving obstacles, require max_speed.
export function ensureMaxSpeed() {
  if (byId("max-speed").value) return;
  byId("max-speed").value = 1;
  byId("limits").open = true;
  byId("robot-form").oninput();
}

function commit(list) {
  state.pedestrianEdits.push(list);
  state.undonePedestrianEdits = [];
  ensureMaxSpeed();
  notify("pedestrians");
}

function showDraft(points) {
  state.pedestrianDraft = points;
  notify("pedestrian draft");
}

export function createPedestrianGesture(first) {
  let last = first;
  showDraft([pixelToWorld(first)]);
  return {
    move(pixel) {
      if (getDistance(last, pixel) < minStepPixels || getDistance(pixelToWorld(last), pixelToWorld(pixel)) === 0) return;
      last = pixel;
      showDraft([...state.pedestrianDraft, pixelToWorld(pixel)]);
    },
    end() {
      if (state.pedestrianDraft.length > 1 && getFields().every((field) => field.reportValidity())) commit([...getEditedPedestrians(), {points: state.pedestrianDraft, ...readFields()}]);
      showDraft([]);
    },
    cancel: () => showDraft([]),
  };
}

function showFields() {
  byId("pedestrian-options").hidden = state.tool !== "pedestrian";
  byId("save-pedestrians").disabled = byId("needs-pedestrians").hidden = getEditedPedestrians().length === 0;
  for (const field of getFields()) field.value = getEditedPedestrians().at(-1)?.[field.dataset.pedestrianKey] ?? field.value;
}

export function startPedestrians() {
  for (const span of byId("pedestrian-options").querySelectorAll(".unit")) span.textContent = state.metadata.layout.unit;
  byId("pedestrian-options").onchange = ({target}) => {
    if (target.reportValidity() && getEditedPedestrians().length > 0) commit([...getEditedPedestrians().slice(0, -1), {...getEditedPedestrians().at(-1), ...readFields()}]);
  };
  byId("save-pedestrians").onclick = () => {
    saveAs(new Blob([formatPedestrianCsv()], {type: "text/csv"}), "pedestrians.csv");
    state.savedPedestrians = getEditedPedestrians();
  };
  on(["tool", "pedestrians"], showFields);
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
  if (state.metadata.traffic.has_files) ensureMaxSpeed();
}
