// Pointer and keyboard input of the Zone tool.
import {getDistance, createDragGesture} from "./dragging.js";
import {byId, notify, on, state} from "./state.js";
import {getZoneHandles} from "./zone_drawing.js";
import {addZone, updateZone, commitZones, getCentroid, removeZone, getEdges, vertexToPixel, pixelToVertex, getZones} from "./zones.js";

// In pixels: the radius for grabbing a handle, and for snapping to another zone's vertex.
const hitRadius = 10;
// In radians. A direction within this angle of an edge's, or of its normal, snaps to it.
const snapAngle = 0.09;

const findNearest = (items, pixel) => items.filter((item) => getDistance(item.pixel, pixel) <= hitRadius)
  .toSorted((a, b) => getDistance(a.pixel, pixel) - getDistance(b.pixel, pixel))[0];

export const findZoneHandle = (pixel) => (state.zoneDraft.length > 0 ? undefined : findNearest(getZoneHandles(), pixel));

// Corners snap to those of other zones, so that lanes can share an edge.
function snapVertex(pixel, excludedIndex = null) {
  const others = getZones().filter((_, index) => index !== excludedIndex).flatMap(({vertices}) => vertices);
  return findNearest(others.map((vertex) => ({vertex, pixel: vertexToPixel(vertex)})), pixel)?.vertex ?? pixelToVertex(pixel);
}

function snapDirection(zone, pixel) {
  const [from, to] = [getCentroid(zone), pixelToVertex(pixel, true)];
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const snapCandidates = getEdges(zone).map((side) => side.angle + Math.round((angle - side.angle) / (Math.PI / 2)) * (Math.PI / 2));
  return snapCandidates.find((item) => Math.abs(item - angle) < snapAngle) ?? Number(angle.toFixed(2));
}

function translateVertices(zone, first, last) {
  const [from, to] = [pixelToVertex(first), pixelToVertex(last)];
  return zone.vertices.map(({x, y}) => ({x: Number((x + to.x - from.x).toFixed(3)), y: Number((y + to.y - from.y).toFixed(3))}));
}

function show(changes) {
  Object.assign(state, changes);
  notify("zone handles");
}

function dragHandle({index, vertex, isHeadingHandle}, first) {
  const [before, zone] = [getZones(), getZones()[index]];
  show({zoneIndex: index});
  const drag = createDragGesture(first, (pixel) => {
    const changes = isHeadingHandle ? {direction: snapDirection(zone, pixel)}
      : {vertices: vertex === undefined ? translateVertices(zone, first, pixel) : zone.vertices.with(vertex, snapVertex(pixel, index))};
    show({draggedZones: before.with(index, updateZone(zone, changes))});
  });
  return {move: drag.move, end: () => state.draggedZones && commitZones(state.draggedZones), cancel: () => show({draggedZones: null})};
}

function closeDraft(corners = state.zoneDraft) {
  if (corners.length >= 3) addZone(corners, byId("zone-kind").value);
  show({zoneDraft: []});
}

function addCorner(pixel) {
  const draft = state.zoneDraft;
  const isAt = (corner) => getDistance(vertexToPixel(corner), pixel) <= hitRadius;
  // The second click of a double click lands on the last corner.
  if (draft.length > 0 && (isAt(draft[0]) || isAt(draft.at(-1)))) {
    if (draft.length >= 3) closeDraft();
  } else {
    show({zoneDraft: [...draft, snapVertex(pixel)], zoneIndex: null});
  }
}

// A drag draws a box along the map's axes, and a click adds a corner to a polygon.
export function createZoneGesture(first) {
  const handle = findZoneHandle(first);
  if (handle) return dragHandle(handle, first);
  if (state.zoneDraft.length > 0) return {move() {}, end: () => addCorner(first)};
  let box = null;
  const drag = createDragGesture(first, (last) => {
    const [from, to] = [snapVertex(first), snapVertex(last)];
    const [a, b] = [vertexToPixel(from), vertexToPixel(to)];
    box = [from, pixelToVertex([b[0], a[1]]), to, pixelToVertex([a[0], b[1]])];
    show({zoneDraft: [...box, from]});
  });
  return {move: drag.move, end: () => (box ? closeDraft(box) : addCorner(first)), cancel: () => show({zoneDraft: []})};
}

export function startZoneGestures() {
  const actions = {Enter: closeDraft, Escape: () => show({zoneDraft: [], zoneIndex: null}), Delete: removeZone};
  addEventListener("keydown", (event) => {
    if (state.tool === "zone" && !event.target.matches("textarea, select, button, input:not([type=radio])")) actions[event.key]?.();
  });
  on(["tool"], () => show({zoneDraft: []}));
}
