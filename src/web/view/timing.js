// A track's trajectory: the robot's state at a time, and its speed along the path.
import {createPolyline, svg} from "../drawing.js";
import {findIndex, interpolatePose, interpolateValue} from "./body.js";

export const speedColour = "#0f766e";
const [speedColumn, timeColumn] = [4, 5];

// The time and the arc length of each trajectory row.
export function getTimeTable(track) {
  if (track.timeTable) return track.timeTable;
  const lengths = [0];
  track.timed.slice(1).forEach((row, i) => lengths.push(lengths[i] + Math.hypot(...[0, 1, 2].map((axis) => row[axis] - track.timed[i][axis]))));
  track.timeTable = {lengths, times: track.timed.map((row) => row[timeColumn])};
  return track.timeTable;
}

// The robot's state at the fraction `progress` of the trajectory's duration.
export function getTimedState(track, progress) {
  const {lengths, times} = getTimeTable(track);
  const index = findIndex(times, progress * times.at(-1));
  return {pose: interpolatePose({poses: track.timed}, index), length: interpolateValue(lengths, index), time: interpolateValue(times, index),
    speed: track.timed[Math.round(index)][speedColumn]};
}

// The fraction of the trajectory's duration at which the arc length is `length`.
export function findProgress(track, length) {
  const {lengths, times} = getTimeTable(track);
  return interpolateValue(times, findIndex(lengths, length)) / (times.at(-1) || 1);
}

export const getMaxSpeed = (track) => track.timed.reduce((max, row) => Math.max(max, Math.abs(row[speedColumn])), 0);

// Speed against arc length. `x` scales an arc length, and `y` a fraction of the maximum speed.
export function createSpeedCurve(track, x, y) {
  const [{lengths}, top] = [getTimeTable(track), getMaxSpeed(track) || 1];
  return createPolyline(track.timed.map((row, i) => [x(lengths[i]).toFixed(1), y(Math.abs(row[speedColumn]) / top).toFixed(1)]),
    speedColour, {width: 1.8, kind: "speed"});
}

// One marker per second, or per several seconds if there would be more than 120.
export function createTimeMarkers(track, toPixel) {
  const duration = getTimeTable(track).times.at(-1);
  const period = Math.ceil(duration / 120);
  return svg("g", {class: "time-rings"}, ...Array.from({length: Math.floor(duration / period)}, (_, i) => {
    const [cx, cy] = toPixel(getTimedState(track, ((i + 1) * period) / duration).pose);
    return svg("circle", {cx, cy, r: 2.6, fill: "#fff", stroke: "#1f2937"});
  }));
}
