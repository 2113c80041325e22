// The markers of the start, the via points and the goal, with handles for position and heading.
import {createMarker, createLine, svg} from "../drawing.js";
import {worldToPixel, toCells, toPixelLength} from "./camera.js";
import {getSelectedTrack} from "./layers.js";
import {state, getWaypoints} from "./state.js";

// In pixels.
const markRadius = 11;
const handleLength = 38;
const hitRadius = 15;

export const getMarkerStyle = (waypoint) => ({
  start: {letter: "S", name: "Start", colour: "#16a34a"},
  goal: {letter: "G", name: "Goal", colour: "#9333ea"},
})[waypoint] ?? {letter: String(waypoint + 1), name: `Via point ${waypoint + 1}`, colour: "#475569"};

const getRole = (waypoint) => (waypoint === state.start ? "start" : waypoint === state.goal ? "goal" : state.via.indexOf(waypoint));
const hasHeading = (waypoint) => state.metadata.layout.dims === 2 && !state.via.includes(waypoint);

// The handle of a free heading follows the path's heading.
function getHeadingHandlePixel(waypoint) {
  const yaw = waypoint.yaw ?? getSelectedTrack()?.poses?.at(waypoint === state.start ? 0 : -1)[3] ?? 0;
  const length = handleLength / toPixelLength(1);
  return worldToPixel([waypoint.at[0] + length * Math.cos(yaw), waypoint.at[1] + length * Math.sin(yaw)]);
}

// The nearest handle within hitRadius of a pixel, as {waypoint, isHeadingHandle}, or undefined.
export function findHandle([x, y]) {
  return getWaypoints()
    .flatMap((waypoint) => [{waypoint, pixel: worldToPixel(waypoint.at)}, ...(hasHeading(waypoint) ? [{waypoint, pixel: getHeadingHandlePixel(waypoint), isHeadingHandle: true}] : [])])
    .map((handle) => Object.assign(handle, {distance: Math.hypot(handle.pixel[0] - x, handle.pixel[1] - y)}))
    .filter(({distance}) => distance <= hitRadius)
    .toSorted((a, b) => a.distance - b.distance)[0];
}

function drawHeadingHandle(waypoint, pixel, colour) {
  const [cx, cy] = getHeadingHandlePixel(waypoint);
  const isFree = waypoint.yaw === null;
  const angle = (Math.atan2(cy - pixel[1], cx - pixel[0]) * 180) / Math.PI;
  return [
    svg("g", {"stroke-dasharray": isFree ? "2 3" : "none"}, createLine(...pixel, cx, cy, colour, isFree ? 1.5 : 2.5)),
    svg("path", {
      class: "knob", d: "M9 0L-7 -7L-3 0L-7 7Z", transform: `translate(${cx} ${cy}) rotate(${angle})`,
      fill: isFree ? "#fff" : colour, stroke: colour, "stroke-width": 1.5, "stroke-linejoin": "round",
    }),
  ];
}

export const drawMarks = () => getWaypoints().map((waypoint) => {
  const {letter, colour} = getMarkerStyle(getRole(waypoint));
  const pixel = worldToPixel(waypoint.at);
  const isInSlice = state.metadata.layout.dims === 2 || Math.abs(toCells(waypoint.at)[2] - state.slice) <= 1;
  return svg("g", {"data-waypoint": letter, opacity: isInSlice ? 1 : 0.55},
    ...(hasHeading(waypoint) ? drawHeadingHandle(waypoint, pixel, colour) : []), createMarker(pixel, markRadius, letter, colour));
});
