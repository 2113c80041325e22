// The clearance profile, which also scrubs the playback, and the Pareto front chart.
import {createPlotFrame, foreground, createLabel, createPolyline, svg} from "../drawing.js";
import {getCurrentIndex, findIndex, getDistanceTable, interpolatePose, interpolateValue} from "./body.js";
import {toCells} from "./camera.js";
import {getSelectedTrack, getVisibleLayers} from "./layers.js";
import {selectFrontPoint} from "./planning.js";
import {setClearance} from "./robot_form.js";
import {byId, notify, clamp, on, onThrottled, state} from "./state.js";
import {findProgress, speedColour, createSpeedCurve, getTimedState, getTimeTable, getMaxSpeed} from "./timing.js";

// The playback duration of a path without a trajectory, and the pause at the goal.
const [defaultTripSeconds, pauseSeconds] = [10, 1];

const getPlotArea = (chart) => ({left: 48, right: chart.clientWidth - 8, top: 8, bottom: chart.clientHeight - 40});
const showPlaceholder = (chart, text) => chart.replaceChildren(createLabel(chart.clientWidth / 2, chart.clientHeight / 2, text, "middle", "#5b6472"));

function onDrag(chart, onMove) {
  const move = (event) => onMove(event.clientX - chart.getBoundingClientRect().left);
  chart.onpointerdown = (event) => {
    chart.setPointerCapture(event.pointerId);
    move(event);
  };
  chart.onpointermove = (event) => chart.hasPointerCapture(event.pointerId) && move(event);
}

let distanceScale = null;
// A separate element, so that the curves are not repainted in every frame.
const cursorLine = byId("cursor-line");

function drawProfile() {
  const chart = byId("profile");
  const layers = getVisibleLayers().filter(({track}) => track?.profile && !track.profile.includes(null)).toReversed();
  distanceScale = null;
  const timed = getSelectedTrack()?.timed ? getSelectedTrack() : null;
  if (layers.length === 0) {
    showPlaceholder(chart, getSelectedTrack()?.line ? "This map has no obstacle." : "");
    return;
  }
  const [plot, {unit}, {radius, comfort}] = [getPlotArea(chart), state.metadata.layout, state.scene];
  // Limits the y axis, since large clearances would compress the small ones.
  const maxClearance = Math.min(Math.max(comfort, ...layers.map(({track}) => Math.max(...track.profile))),
    4 * Math.max(comfort, ...layers.map(({track}) => track.min_clearance)));
  const {x, y, frame} = createPlotFrame(plot,
    {values: [0, ...layers.map(({track}) => track.length)], margin: 0, title: `distance from the start (${unit})`},
    {values: [0, maxClearance], margin: 0.04, title: `centre clearance (${unit})`});
  const createBand = (top, fill) => svg("rect", {x: plot.left, y: y(top), width: plot.right - plot.left, height: plot.bottom - y(top), fill});
  const curves = layers.map(({key, colour, track: {profile, length, isStale}}) => svg("g", {opacity: isStale && key !== state.planner ? 0.3 : 1},
    createPolyline(profile.map((clearance, i) => [x(((i + 0.5) / profile.length) * length).toFixed(1), y(Math.min(clearance, maxClearance)).toFixed(1)]),
      colour, {width: key === state.planner || key === state.highlighted ? 2.2 : 1.2})));
  chart.replaceChildren(createBand(comfort, "#fdebd9"), createBand(radius, "#f3c1ae"), frame, ...curves,
    createLabel(plot.right - 4, y(comfort) + 12, y(radius) - y(comfort) > 14 ? "exposed" : "", "end", "#92400e"),
    createLabel(plot.right - 4, plot.bottom - 3, plot.bottom - y(radius) > 12 ? "touching" : "", "end", "#7c2d12"));
  if (timed) {
    const toY = (fraction) => plot.bottom - fraction * (plot.bottom - plot.top - 16);
    chart.append(createSpeedCurve(timed, x, toY),
      createLabel(plot.right - 4, plot.top + 10, `speed, up to ${Number(getMaxSpeed(timed).toPrecision(3))} ${unit}/s`, "end", speedColour));
  }
  distanceScale = x;
}

function drawCursorLine() {
  const track = getSelectedTrack();
  const now = track?.timed ? getTimedState(track, state.progress) : null;
  const title = now ? `At ${now.time.toFixed(1)} s, ${now.speed.toFixed(2)} ${state.metadata.layout.unit}/s` : "Centre clearance";
  if (byId("profile-title").textContent !== title) byId("profile-title").textContent = title;
  const at = distanceScale && track?.poses ? distanceScale(now?.length ?? interpolateValue(getDistanceTable(track).lengths, getCurrentIndex(track))) : null;
  cursorLine.hidden = at === null;
  cursorLine.style.transform = `translateX(${at ?? 0}px)`;
}

export function setPlaying(isPlaying) {
  state.isPlaying = isPlaying;
  byId("play").textContent = isPlaying ? "Pause" : "Play";
  notify("progress");
}

function moveRobotTo(pixel) {
  const track = getSelectedTrack();
  if (!distanceScale || !track?.poses) return;
  const {lengths, travelled} = getDistanceTable(track);
  const length = Math.max(distanceScale.inverse(pixel), 0);
  const index = findIndex(lengths, length);
  state.progress = track.timed ? findProgress(track, length) : interpolateValue(travelled, index) / (travelled.at(-1) || 1);
  setPlaying(false);
  if (state.metadata.layout.dims === 2) return;
  state.slice = clamp(Math.round(toCells(interpolatePose(track, index))[2]), 0, state.metadata.layout.size[2] - 1);
  notify("slice");
}

let lastTick = null;

function advancePlayback() {
  const now = state.isPlaying && !state.isDragging && getSelectedTrack()?.poses ? performance.now() : null;
  const seconds = (getSelectedTrack()?.timed && getTimeTable(getSelectedTrack()).times.at(-1)) || defaultTripSeconds;
  if (now && lastTick) state.progress = (state.progress + (now - lastTick) / 1000 / seconds) % (1 + pauseSeconds / seconds);
  lastTick = now;
  if (now) notify("progress");
}

let clearanceScale = null;

function drawFront() {
  const chart = byId("front");
  byId("front-card").hidden = !state.compared.has("front");
  const points = state.front?.points.filter((point) => point.min_clearance !== null) ?? [];
  byId("adopt").disabled = points.length === 0;
  clearanceScale = null;
  if (points.length === 0) {
    showPlaceholder(chart, state.tracks.has("front") ? "There is no trade-off." : "");
    return;
  }
  const {unit} = state.metadata.layout;
  const others = getVisibleLayers().filter(({key, track}) => key !== "front" && track?.status === "found");
  const all = [...points, ...others.map(({track}) => track)];
  const {x, y, frame} = createPlotFrame(getPlotArea(chart),
    {values: all.map((track) => track.min_clearance), title: `min. centre clearance (${unit})`},
    {values: all.map((track) => track.length), title: `length (${unit})`});
  const toPixel = (track) => [x(track.min_clearance), y(track.length)];
  const createDot = (track, r, fill, stroke = "#fff") => svg("circle", {cx: toPixel(track)[0], cy: toPixel(track)[1], r, fill, stroke});
  chart.replaceChildren(frame, createPolyline(points.map(toPixel), "#9ca3af", {width: 1.5}), ...points.map((point) => createDot(point, 3, "#fff", foreground)),
    createDot(points[state.frontIndex], 7.5, foreground), ...others.map(({track, colour}) => createDot(track, 4.5, colour)));
  const {length, min_clearance: clearance} = points[state.frontIndex];
  chart.setAttribute("aria-valuenow", clearance);
  chart.setAttribute("aria-valuetext", `${clearance.toFixed(2)} ${unit} of clearance in ${length.toFixed(2)} ${unit}`);
  clearanceScale = x;
}

// A stale front is about to be replaced.
const canSelect = () => clearanceScale && !state.tracks.get("front").isStale;

function selectNearest(pixel) {
  if (!canSelect()) return;
  const gaps = state.front.points.map((point) => Math.abs(clearanceScale(point.min_clearance) - pixel));
  selectFrontPoint(gaps.indexOf(Math.min(...gaps)));
}

export function startCharts() {
  onThrottled(["tracks", "compared", "charts"], drawFront);
  onThrottled(["tracks", "compared", "charts", "highlighted"], drawProfile);
  on(["progress", "tracks"], advancePlayback);
  on(["progress", "tracks", "compared", "charts"], drawCursorLine);
  new ResizeObserver(() => notify("charts")).observe(byId("profile"));

  onDrag(byId("profile"), moveRobotTo);
  byId("play").onclick = () => setPlaying(!state.isPlaying);
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);

  onDrag(byId("front"), selectNearest);
  byId("front").onkeydown = ({key}) => {
    const step = {ArrowLeft: -1, ArrowRight: 1}[key];
    if (step && canSelect()) selectFrontPoint(clamp(state.frontIndex + step, 0, state.front.points.length - 1));
  };
  byId("adopt").onclick = () => setClearance(state.tracks.get("front").min_clearance);
}
