// The zones on the map, and the handles of the Zone tool.
import {createLine, createPolyline, svg} from "../drawing.js";
import {byId, on, state} from "./state.js";
import {getSelectedZone, getZoneColour, isLane, getCentroid, vertexToPixel, getZones} from "./zones.js";

// In pixels: the distance from a zone's centroid to its direction handle, and the spacing of arrows.
const handleLength = 46;
const arrowSpacing = [56, 30];

// The direction of travel on the screen, in radians.
function getScreenAngle(zone) {
  const centre = getCentroid(zone);
  const [from, to] = [centre, {x: centre.x + Math.cos(zone.direction), y: centre.y + Math.sin(zone.direction)}].map(vertexToPixel);
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

// Each handle is {index, pixel}, with `vertex` or `isHeadingHandle` unless it is a zone's centroid.
export function getZoneHandles() {
  const centres = getZones().map((zone, index) => ({index, pixel: vertexToPixel(getCentroid(zone))}));
  const [zone, index] = [getSelectedZone(), state.zoneIndex];
  if (!zone) return centres;
  const selectedHandles = zone.vertices.map((position, vertex) => ({index, vertex, pixel: vertexToPixel(position)}));
  if (isLane(zone)) {
    const [[x, y], angle] = [centres[index].pixel, getScreenAngle(zone)];
    selectedHandles.push({index, isHeadingHandle: true, pixel: [x + handleLength * Math.cos(angle), y + handleLength * Math.sin(angle)]});
  }
  return [...centres, ...selectedHandles];
}

function createArrowPattern(zone, id) {
  const [[x, y], [width, height]] = [vertexToPixel(getCentroid(zone)), arrowSpacing];
  const rotation = (getScreenAngle(zone) * 180) / Math.PI;
  const d = `M${width / 2 - 10} ${height / 2}h20m-6 -4l6 4l-6 4${zone.zoneType === "BIDIRECTED" ? "m-8 0l-6 -4l6 -4" : ""}`;
  return svg("pattern", {
    id, width, height, patternUnits: "userSpaceOnUse",
    patternTransform: `translate(${x} ${y}) rotate(${rotation}) translate(${-width / 2} ${-height / 2})`,
  }, svg("path", {d, fill: "none", stroke: getZoneColour(zone), "stroke-width": {SOFT: 1, RESTRICTED: 1.7, STRICT: 2.6}[zone.limitation]}));
}

function drawZone(zone, index) {
  const [points, colour] = [zone.vertices.map(vertexToPixel).join(" "), getZoneColour(zone)];
  const isSelected = state.tool === "zone" && index === state.zoneIndex;
  const group = svg("g", {class: "zone", "data-zone": zone.zoneId},
    svg("polygon", {points, fill: colour, "fill-opacity": 0.1, stroke: colour, "stroke-width": isSelected ? 2.5 : 1.2}));
  if (isLane(zone)) group.append(createArrowPattern(zone, `arrows-${index}`), svg("polygon", {points, fill: `url(#arrows-${index})`}));
  return group;
}

function drawHandle({index, vertex, isHeadingHandle, pixel: [x, y]}) {
  const zone = getZones()[index];
  const style = {fill: "#fff", stroke: getZoneColour(zone), "stroke-width": 2};
  if (vertex !== undefined) return svg("rect", {x: x - 4, y: y - 4, width: 8, height: 8, ...style});
  if (!isHeadingHandle) return svg("circle", {cx: x, cy: y, r: 6, ...style});
  const transform = `translate(${x} ${y}) rotate(${(getScreenAngle(zone) * 180) / Math.PI})`;
  return svg("g", {}, createLine(...vertexToPixel(getCentroid(zone)), x, y, style.stroke, 2.5),
    svg("path", {class: "zone-knob", d: "M10 0L-8 -8L-4 0L-8 8Z", transform, fill: style.stroke}));
}

function drawHandles() {
  const draft = state.zoneDraft.map(vertexToPixel);
  return [...getZoneHandles().map(drawHandle), createPolyline(draft, "#1f2937", {width: 1.5, isDashed: true, kind: "draft"}),
    ...draft.map(([cx, cy], i) => svg("circle", {cx, cy, r: i === 0 ? 6 : 3, fill: "#1f2937"}))];
}

export function startZoneDrawing() {
  on(["camera", "zones", "zone handles", "tool"], () => {
    byId("zones").replaceChildren(...getZones().map(drawZone));
    byId("zone-handles").replaceChildren(...(state.tool === "zone" ? drawHandles() : []));
  });
}
