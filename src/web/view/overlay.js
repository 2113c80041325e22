// The SVG overlay: paths, robot outlines, failures, and strokes that are not yet rasterised.
import {createLabel, createLine, createPolyline, svg} from "../drawing.js";
import {createBodyShape, getCurrentIndex, findIndex, isVisible, getDistanceTable, formatOutline, interpolatePose, getBodyRadius} from "./body.js";
import {camera, getDecimalCount, toPixelLength, worldToPixel, cellToPixel, toWorld} from "./camera.js";
import {getSelectedTrack, getVisibleLayers} from "./layers.js";
import {drawMarks} from "./marks.js";
import {byId, clamp, on, state} from "./state.js";
import {isRasterised} from "./tiles.js";
import {getTimedState, createTimeMarkers} from "./timing.js";

const errorColour = "#dc2626";
// The spacing of outlines along the path, in body radii, and its minimum in pixels.
const [outlineSpacing, minOutlineSpacingPixels] = [2.2, 22];
// In pixels. Keeps the body clearance label inside the stage.
const calloutHalfWidth = 85;

const isOnStage = ([x, y], margin) => x > -margin && y > -margin && x < camera.width + margin && y < camera.height + margin;

// Converts `points` to pixels. Drops vertices within 1 pixel of the previous one, and those that are beyond the same
// edge of the stage as both neighbours.
function toVisiblePixels(points) {
  const margin = 10;
  const getOutcode = ([x, y]) =>
    (x < -margin) | ((x > camera.width + margin) << 1) | ((y < -margin) << 2) | ((y > camera.height + margin) << 3);
  const all = points.map(worldToPixel);
  const retained = [];
  all.forEach((pixel, i) => {
    const [last, next] = [retained.at(-1), all[i + 1]];
    const isHidden = last && next && ((getOutcode(last) & getOutcode(pixel) & getOutcode(next)) !== 0 ||
      Math.hypot(pixel[0] - last[0], pixel[1] - last[1]) < 1);
    if (!isHidden) retained.push(pixel);
  });
  return retained.map((pixel) => pixel.map((value) => Math.round(value * 10) / 10));
}

function drawOutlines(track, colour) {
  const {travelled} = getDistanceTable(track);
  const spacing = Math.max(outlineSpacing * getBodyRadius(), minOutlineSpacingPixels / toPixelLength(1));
  const count = Math.min(Math.ceil(travelled.at(-1) / spacing), 4000) || 1;
  const poses = Array.from({length: count + 1}, (_, i) => interpolatePose(track, findIndex(travelled, (i / count) * travelled.at(-1))));
  const d = poses.filter((pose) => isOnStage(worldToPixel(pose), toPixelLength(getBodyRadius()))).map((pose) => formatOutline(pose, false)).join("");
  return createBodyShape(d, colour, {opacity: 0.4});
}

// The runs of consecutive `points` that satisfy `predicate`, each with its preceding point.
function findRuns(points, predicate) {
  const runs = [];
  points.forEach((point, i) => {
    if (i === 0 || !predicate(point, points[i - 1])) return;
    if (runs.at(-1)?.at(-1) === points[i - 1]) runs.at(-1).push(point);
    else runs.push([points[i - 1], point]);
  });
  return runs;
}

// The parts of a 3D polyline within the body's radius of the slice.
function clipToSlice(points) {
  const [height, margin] = [toWorld([0, 0])[2], Math.max(getBodyRadius(), state.metadata.layout.resolution)];
  return points.slice(1).flatMap((to, i) => {
    const [from, rise] = [points[i], to[2] - points[i][2]];
    const fractions = [-margin, margin].map((side) => (height + side - from[2]) / (rise || 1e-12));
    const [first, last] = [Math.max(Math.min(...fractions), 0), Math.min(Math.max(...fractions), 1)];
    return first < last ? [[first, last].map((fraction) => from.map((value, axis) => value + (to[axis] - value) * fraction))] : [];
  });
}

// The selected planner's path is drawn in errorColour if it violates a hard constraint.
const getSelectedColour = ({colour, track}) => (track?.status === "constraint_violated" ? errorColour : colour);

function drawTrack(layer) {
  const {key, track} = layer;
  const isSelected = key === state.planner;
  const colour = isSelected ? getSelectedColour(layer) : layer.colour;
  const width = key === state.highlighted ? 5 : isSelected ? 3.5 : 2.2;
  const pixels = toVisiblePixels(track.line);
  const group = svg("g", {"data-layer": key, opacity: track.isStale && !isSelected ? 0.3 : 1});
  const createPart = (points, stroke, style) => createPolyline(toVisiblePixels(points), stroke, {kind: "part", ...style});
  if (isSelected && isVisible()) group.append(drawOutlines(track, colour));
  if (state.metadata.layout.dims === 3) {
    group.append(createPolyline(pixels, colour, {width: width / 2, isDashed: true}),
      ...clipToSlice(track.line).map((points) => createPart(points, colour, {width})));
    return group;
  }
  group.append(createPolyline(pixels, "#fff", {width: width + 2, kind: "halo"}),
    createPolyline(pixels, colour, {width, isDashed: track.status !== "found"}));
  if (isSelected) group.append(...findRuns(track.poses, (pose) => pose[4] < 0).map((run) => createPart(run, "#fff", {width: 1.6, isDashed: true})));
  return group;
}

function createCallout([x, y], text, fill) {
  const element = createLabel(x, y, text, "middle", fill);
  for (const [name, value] of Object.entries({stroke: "#fff", "stroke-width": 4, "paint-order": "stroke", "font-weight": 600}))
    element.setAttribute(name, value);
  return element;
}

// Outlines the body where it is closest to an obstacle. A preview has no body clearance, so nothing is drawn.
function drawBodyClearance({closest_pose: pose, body_clearance: clearance}) {
  if (!pose) return "";
  const [x, y] = worldToPixel(pose);
  const text = `body clearance ${clearance.toFixed(getDecimalCount())} ${state.metadata.layout.unit}`;
  const labelX = clamp(x, calloutHalfWidth, camera.width - calloutHalfWidth);
  const labelY = y - clamp(toPixelLength(getBodyRadius()), 5, 60) - 8;
  return svg("g", {class: "body-clearance"}, createBodyShape(formatOutline(pose, false), "#b45309", {"stroke-width": 2}),
    isOnStage([x, y], 0) ? createCallout([labelX, labelY], text, "#92400e") : "");
}

function drawMaxRisk({riskiest}) {
  const [x, y] = worldToPixel(riskiest);
  return svg("g", {class: "riskiest"}, svg("path", {d: `M${x} ${y - 11}l11 11l-11 11l-11 -11Z`, fill: "none", stroke: "#b45309", "stroke-width": 2.5}),
    createCallout([x, y + 26], "most risk", "#92400e"));
}

const failureNames = {no_path: "bottleneck", gave_up: "stuck here"};

function drawFailure({status, position, constraint}, isSelected) {
  const name = constraint ? `rejected: ${constraint}` : failureNames[status] ?? status;
  const [cx, cy] = worldToPixel(position);
  const r = Math.max(toPixelLength(getBodyRadius()), isSelected ? 18 : 8);
  return svg("g", {class: "failure"},
    svg("circle", {cx, cy, r, fill: errorColour, "fill-opacity": 0.2, stroke: errorColour, "stroke-width": 2.5}),
    createLine(cx - 4, cy - 4, cx + 4, cy + 4, errorColour, 2), createLine(cx - 4, cy + 4, cx + 4, cy - 4, errorColour, 2),
    isSelected ? createCallout([cx, cy - r - 7], name.replaceAll("_", " "), errorColour) : "");
}

function drawPaths() {
  if (!state.scene) return;
  const layers = getVisibleLayers().filter(({track}) => track).toReversed();
  const selected = getSelectedTrack();
  const failed = layers.filter(({key, track, file}) => track.position && (key === state.planner || file !== undefined));
  byId("paths").replaceChildren(
    ...layers.filter(({track}) => track.line).map(drawTrack),
    ...(selected?.timed ? [createTimeMarkers(selected, worldToPixel)] : []),
    ...(selected?.status === "found" ? [drawBodyClearance(selected)] : []),
    ...(selected?.riskiest && selected.status === "found" ? [drawMaxRisk(selected)] : []),
    ...failed.map(({key, track}) => drawFailure(track, key === state.planner)));
}

function drawRobot() {
  const [layer] = getVisibleLayers();
  const [track, colour] = [layer.track, getSelectedColour(layer)];
  const fill = {fill: colour, "fill-opacity": 0.3, "stroke-width": 2};
  const pose = track?.timed ? getTimedState(track, state.progress).pose : track?.poses && interpolatePose(track, getCurrentIndex(track));
  byId("robot").replaceChildren(pose ? createBodyShape(formatOutline(pose, true), colour, fill) : "");
}

function drawStroke({tool, points, radius}) {
  const pixels = points.map(cellToPixel);
  if (radius === null) {
    const [[left, top], [right, bottom]] = [pixels[0], pixels.at(-1)];
    return svg("path", {class: tool, d: `M${left} ${top}H${right}V${bottom}H${left}Z`});
  }
  const stroke = createPolyline([pixels[0], ...pixels], "none", {width: 2 * radius * camera.scale, kind: tool});
  stroke.style.fill = "none";
  return stroke;
}

export function startOverlay() {
  on(["camera", "tracks", "scene", "compared", "slice", "highlighted"], drawPaths);
  on(["camera", "tracks", "scene", "progress"], drawRobot);
  on(["camera", "tracks", "query", "slice"], () => byId("marks").replaceChildren(...drawMarks()));
  on(["camera", "active-stroke", "strokes"], () => byId("active-stroke").replaceChildren(
    ...[...state.strokes.filter((stroke) => !isRasterised(stroke)), state.activeStroke].filter(Boolean).map(drawStroke)));
}
