// Pointer input on the map. A gesture has `move`, `end` and optionally `cancel`.
import {pixelToCell, pan, toWorld, pixelToWorld, zoom} from "./camera.js";
import {getDistance, createDragGesture} from "./dragging.js";
import {findHandle} from "./marks.js";
import {isPainting, createPaintGesture, showBrush} from "./painting.js";
import {showCursor} from "./readout.js";
import {byId, notify, getRadioValue, getRadios, state, getWaypoints} from "./state.js";
import {createPedestrianGesture} from "./pedestrians.js";
import {createZoneGesture, findZoneHandle} from "./zone_gestures.js";

// Inserts a via point between the two waypoints where it adds the shortest detour.
function addVia(at) {
  const ends = getWaypoints().map((waypoint) => waypoint.at);
  const detours = ends.slice(1).map((next, i) => getDistance(ends[i], at) + getDistance(at, next) - getDistance(ends[i], next));
  state.via.splice(detours.indexOf(Math.min(...detours)), 0, {at, yaw: null});
}

function handleClick(pixel, addsVia) {
  const at = pixelToWorld(pixel);
  if (!state.start) state.start = {at, yaw: null};
  else if (addsVia && state.goal) addVia(at);
  else state.goal = {at, yaw: state.goal?.yaw ?? null};
  notify("query");
}

const createPanGesture = (pixel, onClick) => createDragGesture(pixel, (to, from) => pan([to[0] - from[0], to[1] - from[1]]), onClick);

function dragHandle({waypoint, isHeadingHandle, pixel: handlePixel}, first) {
  return createDragGesture(first, (pixel) => {
    if (isHeadingHandle) {
      const [x, y] = toWorld(pixelToCell(pixel));
      waypoint.yaw = Number(Math.atan2(y - waypoint.at[1], x - waypoint.at[0]).toFixed(2));
    } else {
      waypoint.at = pixelToWorld([pixel[0] + handlePixel[0] - first[0], pixel[1] + handlePixel[1] - first[1]]);
    }
    state.isDragging = true;
    notify("query");
  });
}

function createGesture(event, pixel) {
  if (event.button !== 0) return createPanGesture(pixel);
  if (isPainting()) return createPaintGesture(pixel);
  if (state.tool === "zone") return createZoneGesture(pixel);
  if (state.tool === "pedestrian") return createPedestrianGesture(pixel);
  const handle = findHandle(pixel);
  return handle ? dragHandle(handle, pixel) : createPanGesture(pixel, () => handleClick(pixel, event.shiftKey || state.tool === "via"));
}

// A double click removes a via point, and frees a heading.
function handleDoubleClick(handle) {
  if (!handle || !["route", "via"].includes(state.tool)) return;
  if (handle.isHeadingHandle) handle.waypoint.yaw = null;
  else state.via = state.via.filter((waypoint) => waypoint !== handle.waypoint);
  notify("query");
}

function pinch([moved, other], to) {
  pan([(to[0] - moved[0]) / 2, (to[1] - moved[1]) / 2]);
  zoom(getDistance(to, other) / (getDistance(moved, other) || 1), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
}

export function startGestures() {
  const stage = byId("stage");
  const pressed = new Map();
  let gesture = null;
  const getEventPixel = (event) => {
    const {left, top} = stage.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  stage.addEventListener("pointerdown", (event) => {
    stage.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, getEventPixel(event));
    gesture?.cancel?.();
    gesture = pressed.size === 1 ? createGesture(event, getEventPixel(event)) : null;
  });
  stage.addEventListener("pointermove", (event) => {
    const pixel = getEventPixel(event);
    const others = [...pressed].filter(([id]) => id !== event.pointerId);
    if (pressed.has(event.pointerId)) {
      if (others.length === 1) pinch([pressed.get(event.pointerId), others[0][1]], pixel);
      pressed.set(event.pointerId, pixel);
    }
    gesture?.move(pixel);
    stage.style.cursor = !isPainting() && (state.tool === "zone" ? findZoneHandle : findHandle)(pixel) ? "move" : "";
    showCursor(pixel);
    if (isPainting()) showBrush(pixel);
  });
  for (const [name, finish] of [["pointerup", "end"], ["pointercancel", "cancel"]]) {
    stage.addEventListener(name, (event) => {
      pressed.delete(event.pointerId);
      gesture?.[finish]?.();
      gesture = null;
      state.isDragging = false;
      notify("progress");
      showCursor(getEventPixel(event));
    });
  }
  stage.addEventListener("pointerleave", () => {
    showCursor(null);
    showBrush(null);
  });
  stage.addEventListener("dblclick", (event) => handleDoubleClick(findHandle(getEventPixel(event))));
  stage.addEventListener("contextmenu", (event) => event.preventDefault());
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A touchpad pinch arrives as small deltas with ctrlKey set, and some wheels report lines instead of pixels.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    zoom(Math.exp(-pixels / 400), getEventPixel(event));
  }, {passive: false});

  const selectTool = () => {
    state.tool = getRadioValue("tool");
    notify("tool");
  };
  for (const radio of getRadios("tool")) radio.onchange = selectTool;
  selectTool();
}
