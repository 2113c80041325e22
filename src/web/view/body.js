// The robot's outline, and its poses along a path.
import {svg} from "../drawing.js";
import {bodyToPixel, toPixelLength} from "./camera.js";
import {state} from "./state.js";

const circleSideCount = 32;
// In pixels. A smaller body is drawn as a dot of this radius.
const minRadiusPixels = 5;

export const getBodyRadius = () => Math.max(state.scene.radius, ...state.scene.footprint.map(([x, y]) => Math.hypot(x, y)));
export const isVisible = () => toPixelLength(getBodyRadius()) >= minRadiusPixels;
const wrapAngle = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));

const createCircle = (radius) => Array.from({length: circleSideCount}, (_, i) => (2 * Math.PI * i) / circleSideCount)
  .map((angle) => [radius * Math.cos(angle), radius * Math.sin(angle)]);

// The `d` attribute of the body's outline at a pose. `hasArrow` adds an arrow along the heading.
export function formatOutline(pose, hasArrow) {
  const size = Math.max(getBodyRadius(), minRadiusPixels / toPixelLength(1));
  const formatPolyline = (corners) => `M${corners.map((corner) => bodyToPixel(pose, corner).map((value) => value.toFixed(1))).join("L")}`;
  const outline = `${formatPolyline(state.scene.footprint.length > 0 && isVisible() ? state.scene.footprint : createCircle(size))}Z`;
  const arrowSize = size / 4;
  const is2d = state.metadata.layout.dims === 2;
  return hasArrow && is2d && isVisible() ? outline + formatPolyline([[arrowSize, arrowSize], [2 * arrowSize, 0], [arrowSize, -arrowSize]]) : outline;
}

export const createBodyShape = (d, stroke, attributes = {}) =>
  svg("path", {d, stroke, fill: "none", "stroke-linejoin": "round", ...attributes});

// Per pose: the arc length, and the distance that a corner has `travelled`, which includes turns in place.
export function getDistanceTable(track) {
  if (track.distanceTable) return track.distanceTable;
  const rotationRadius = state.scene.footprint.length > 0 ? getBodyRadius() : getBodyRadius() / 2;
  const [lengths, travelled] = [[0], [0]];
  track.poses.slice(1).forEach((pose, i) => {
    const last = track.poses[i];
    const step = Math.hypot(pose[0] - last[0], pose[1] - last[1], pose[2] - last[2]);
    lengths.push(lengths[i] + step);
    travelled.push(travelled[i] + step + rotationRadius * Math.abs(wrapAngle(pose[3] - last[3])));
  });
  track.distanceTable = {lengths, travelled};
  return track.distanceTable;
}

// The fractional index at which the ascending `values` equal `value`.
export function findIndex(values, value) {
  let [low, high] = [0, values.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return values[high] > values[low] ? low + Math.min((value - values[low]) / (values[high] - values[low]), 1) : low;
}

export function interpolateValue(values, index) {
  const first = values[Math.floor(index)];
  return first + (values[Math.ceil(index)] - first) * (index % 1);
}

export function interpolatePose(track, index) {
  const [from, to] = [track.poses[Math.floor(index)], track.poses[Math.ceil(index)]];
  const position = [0, 1, 2].map((axis) => from[axis] + (to[axis] - from[axis]) * (index % 1));
  return [...position, from[3] + wrapAngle(to[3] - from[3]) * (index % 1)];
}

// The index of the pose at which the robot is shown.
export function getCurrentIndex(track) {
  const {travelled} = getDistanceTable(track);
  return findIndex(travelled, state.progress * travelled.at(-1));
}
