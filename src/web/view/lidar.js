// The simulated drive with a lidar: its form, the map as it is discovered, the scan, the tracks and the route.
import {createLine, svg} from "../drawing.js";
import {findIndex} from "./body.js";
import {camera, createProjection, toPixelLength, worldToPixel} from "./camera.js";
import {getSelectedTrack} from "./layers.js";
import {ensureMaxSpeed} from "./pedestrians.js";
import {byId, getRadioValue, notify, on, state} from "./state.js";
import {getPlaybackTime} from "./traffic.js";

const [freeColour, occupiedColour] = ["#fff", "#1f2937"];
// The true map shows faintly through unknown space.
const unknownColour = "#cbd0d8d9";
// In seconds: a track's line ends at its predicted position after this time.
const predictionTime = 1;

// The robot's changes to its map, one pixel per cell, and the number of samples that they include.
const changes = {canvas: new OffscreenCanvas(1, 1), recording: null, sampleCount: 0};

function updateChanges(recording, sampleCount) {
  if (recording !== changes.recording || sampleCount < changes.sampleCount) {
    // Setting the size clears the canvas.
    [changes.canvas.width, changes.canvas.height] = recording.size;
    changes.sampleCount = 0;
  }
  const context = changes.canvas.getContext("2d");
  for (const {changes: runs} of recording.samples.slice(changes.sampleCount, sampleCount)) {
    for (let i = 0; i < runs.length; i += 3) {
      context.fillStyle = runs[i + 2] < 0 ? occupiedColour : freeColour;
      context.fillRect(runs[i], runs[i + 1], Math.abs(runs[i + 2]), 1);
    }
  }
  Object.assign(changes, {recording, sampleCount});
}

function drawDiscoveredMap(recording, sampleCount) {
  updateChanges(recording, sampleCount);
  const canvas = byId("discovered-map");
  [canvas.width, canvas.height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
  const context = canvas.getContext("2d");
  context.fillStyle = unknownColour;
  if (recording.is_map_unknown) context.fillRect(0, 0, canvas.width, canvas.height);
  const {toWorld} = createProjection(() => recording);
  const [origin, alongX, alongY] = [[0, 0], [1, 0], [0, 1]].map((cell) => worldToPixel(toWorld(cell)));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.transform(alongX[0] - origin[0], alongX[1] - origin[1], alongY[0] - origin[0], alongY[1] - origin[1], ...origin);
  context.imageSmoothingEnabled = toPixelLength(recording.resolution) < 1;
  context.drawImage(changes.canvas, -0.5, -0.5);
}

// The `d` attribute of a flat list of x and y. A single point makes a dot.
function formatPolyline(coordinates) {
  const pixels = Array.from({length: coordinates.length / 2}, (_, i) => worldToPixel(coordinates.slice(2 * i, 2 * i + 2)));
  return pixels.length > 0 ? `M${pixels.map((pixel) => pixel.map((value) => value.toFixed(1))).join("L")}h0` : "";
}

function drawTrackedObstacle([x, y, vx, vy, radius], elapsed) {
  const predictPixel = (time) => worldToPixel([x + vx * time, y + vy * time]);
  const [cx, cy] = predictPixel(elapsed);
  return svg("g", {class: "track"}, svg("circle", {cx, cy, r: toPixelLength(radius)}),
    createLine(cx, cy, ...predictPixel(elapsed + predictionTime), "inherit", 2));
}

let drawnSample = null;

function drawRecording() {
  const track = getSelectedTrack();
  const recording = track?.lidar;
  byId("discovered-map").hidden = byId("lidar-legend").hidden = !recording;
  byId("stage").classList.toggle("lidar", Boolean(recording));
  if (!recording) {
    if (drawnSample) for (const id of ["scan", "tracks"]) byId(id).replaceChildren();
    drawnSample = null;
    return;
  }
  recording.times ??= recording.samples.map(({time}) => time);
  const time = getPlaybackTime();
  const index = Math.floor(findIndex(recording.times, time));
  const sample = recording.samples[index];
  byId("tracks").replaceChildren(...sample.tracks.map((obstacle) => drawTrackedObstacle(obstacle, time - sample.time)));
  if (sample === drawnSample) return;
  drawnSample = sample;
  drawDiscoveredMap(recording, index + 1);
  byId("scan").replaceChildren(
    svg("path", {class: "boundary", d: formatPolyline(sample.boundary)}),
    svg("path", {class: "returns", d: sample.surfaces.map(formatPolyline).join("")}),
    svg("path", {class: "route", d: formatPolyline(sample.route)}));
  byId("control-status").value = sample.status.replaceAll("_", " ");
}

function readForm() {
  const mode = getRadioValue("lidar");
  byId("lidar-fields").hidden = mode === "off";
  const fields = [...byId("lidar-fields").querySelectorAll("input")].map(({id, value}) => [id, value || null]);
  state.lidar = mode === "off" ? {} : {lidar: true, "unknown-map": mode === "unknown-map", ...Object.fromEntries(fields)};
  if (mode !== "off") ensureMaxSpeed();
  state.progress = 0;
  notify("query");
}

export function startLidar() {
  for (const span of byId("lidar-form").querySelectorAll(".unit")) span.textContent = state.metadata.layout.unit;
  byId("lidar-form").oninput = readForm;
  on(["camera"], () => (drawnSample &&= {}));
  on(["camera", "tracks", "progress"], drawRecording);
}
