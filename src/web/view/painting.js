// Paint strokes, in cell coordinates, and undo and redo.
import {svg} from "../drawing.js";
import {camera, pixelToCell} from "./camera.js";
import {byId, notify, getRadioValue, on, state} from "./state.js";

// The minimum distance between the points of a stroke.
const minStepPixels = 3;

export const isPainting = () => !["route", "via", "zone", "pedestrian"].includes(state.tool);
const getBrushWidth = () => (getRadioValue("stroke") === "brush" ? byId("brush-width").valueAsNumber : null);
const roundToTenth = (value) => Math.round(value * 10) / 10;

// The gesture of one stroke.
export function createPaintGesture(pixel) {
  const width = getBrushWidth();
  const stroke = {
    tool: state.tool, cost: byId("brush-cost").valueAsNumber, points: [pixelToCell(pixel).map(roundToTenth)],
    radius: width === null ? null : roundToTenth(width / 2 / camera.scale),
  };
  let last = pixel;
  const show = (activeStroke) => {
    state.activeStroke = activeStroke;
    notify("active-stroke");
  };
  show(stroke);
  return {
    move(next) {
      if (Math.hypot(next[0] - last[0], next[1] - last[1]) < minStepPixels) return;
      last = next;
      if (width === null) stroke.points.length = 1;
      stroke.points.push(pixelToCell(next).map(roundToTenth));
      show(stroke);
    },
    end() {
      state.strokes.push(stroke);
      state.undoneStrokes = [];
      show(null);
      notify("strokes");
    },
    cancel: () => show(null),
  };
}

export function showBrush(pixel) {
  const width = pixel && getBrushWidth();
  byId("brush").replaceChildren(width ? svg("circle", {cx: pixel[0], cy: pixel[1], r: width / 2, fill: "none", stroke: "#6b7280"}) : "");
}

// The current tool's undo stack, redo stack and notification topic.
const getHistory = () => ({
  zone: [state.zoneEdits, state.undoneZoneEdits, "zones"],
  pedestrian: [state.pedestrianEdits, state.undonePedestrianEdits, "pedestrians"],
})[state.tool] ?? [state.strokes, state.undoneStrokes, "strokes"];

function moveInHistory(isUndo) {
  const [done, undone, topic] = getHistory();
  const [from, to] = isUndo ? [done, undone] : [undone, done];
  if (from.length === 0) return;
  to.push(from.pop());
  notify(topic);
}
const undo = () => moveInHistory(true);
const redo = () => moveInHistory(false);

function showOptions() {
  byId("brush-options").hidden = !isPainting();
  byId("cost-option").hidden = state.tool !== "costs";
  byId("cost-shown").value = `${byId("brush-cost").value}%`;
  byId("brush-width").disabled = getBrushWidth() === null;
  byId("undo").disabled = getHistory()[0].length === 0;
  byId("redo").disabled = getHistory()[1].length === 0;
}

export function startPainting() {
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  byId("brush-options").oninput = showOptions;
  on(["tool", "strokes", "zones", "pedestrians"], showOptions);
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("textarea, input[type=number], input[type=text]");
    if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    (event.shiftKey ? redo : undo)();
  });
  // Strokes exist only in this page, so warn before unsaved ones are lost.
  addEventListener("beforeunload", (event) => {
    if (state.strokes.length > 0 && state.strokes.at(-1) !== state.lastSavedStroke) event.preventDefault();
  });
}
