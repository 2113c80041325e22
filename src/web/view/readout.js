// Text on the map: the cursor's position, the scale, the slice's height, the hint and the status.
import {roundToTickStep} from "../drawing.js";
import {pixelToCell, getDecimalCount, toPixelLength, toWorld} from "./camera.js";
import {getSelectedTrack} from "./layers.js";
import {isPainting} from "./painting.js";
import {postRequest, RequestQueue} from "./server.js";
import {byId, notify, on, state} from "./state.js";

// The status is shown only for work that takes longer, to avoid flicker.
const statusDelayMs = 300;

// Errors are ignored, since the tile requests report the same ones.
const probeQueue = new RequestQueue(() => {});
let cursorPixel = null;
let probeText = "";
let probedKey = null;

const formatDistance = (value) => `${value.toFixed(getDecimalCount())} ${state.metadata.layout.unit}`;

function writeCursor() {
  const position = cursorPixel && toWorld(pixelToCell(cursorPixel)).slice(0, state.metadata.layout.dims);
  byId("cursor").textContent = position
    ? `${position.map((value) => value.toFixed(getDecimalCount())).join(", ")} ${state.metadata.layout.unit}${probeText && ` · ${probeText}`}` : "";
}

export function showCursor(pixel) {
  cursorPixel = state.scene && !state.isDragging ? pixel : null;
  const [x, y] = cursorPixel ? pixelToCell(pixel).map(Math.round) : [-1, -1];
  const [width, height] = state.metadata.layout.size;
  if (x < 0 || y < 0 || x >= width || y >= height) {
    probeQueue.cancel();
    probeText = cursorPixel ? "outside the map" : "";
    probedKey = null;
  } else if (probedKey !== `${state.scene.id} ${x} ${y} ${state.slice}`) {
    probedKey = `${state.scene.id} ${x} ${y} ${state.slice}`;
    probeQueue.run(async (signal) => {
      const {barrier, clearance, cost} = await postRequest("probe", {scene: state.scene.id, x, y, z: state.slice}, signal);
      probeText = barrier || `clearance ${clearance === null ? "infinite" : formatDistance(clearance)}`;
      if (!barrier && cost > 0) probeText += ` · cost ${Math.round(100 * cost)}%`;
      writeCursor();
    });
  }
  writeCursor();
}

function showScale() {
  const length = Number(roundToTickStep(110 / toPixelLength(1)).toPrecision(1));
  byId("scale").textContent = `${length} ${state.metadata.layout.unit}`;
  byId("scale").style.width = `${toPixelLength(length)}px`;
}

function getHint() {
  if (isPainting()) return "Drag to paint. The right button or two fingers pan.";
  if (state.tool === "zone") return "Drag a box, or click corners and then the first again. Drag a zone's handles to change it.";
  if (state.tool === "pedestrian") return "Drag along a pedestrian's path. The fields change the last pedestrian.";
  if (state.tool === "via") return "Click to add a via point. Double-click one to remove it.";
  if (state.metadata.layout.dims === 3) return "Clicks and drags land at the slider's height. Shift-click adds a via point.";
  return "Drag S or G, or an arrow for its heading. Shift-click adds a via point.";
}

let busySince = null;

function showStatus() {
  const activity = state.activity ?? (state.isDriving ? "Driving…" : null);
  busySince = activity ? busySince ?? performance.now() : null;
  const isSlow = busySince !== null && performance.now() - busySince >= statusDelayMs;
  if (activity && !isSlow) setTimeout(() => notify("status"), statusDelayMs);
  // A failure with a position is marked on the map, where a banner could hide it.
  const failure = state.error ?? (!isSlow && !getSelectedTrack()?.position && getSelectedTrack()?.message);
  const prompt = !state.start ? "Click the start." : !state.goal ? "Now click the goal." : "";
  const text = failure || (isSlow ? activity : prompt);
  if (text) byId("status").textContent = text;
  byId("status").hidden = !text;
  byId("status").classList.toggle("failed", Boolean(failure));
  byId("stage").setAttribute("aria-busy", Boolean(activity));
}

function startSliceSlider() {
  const slider = byId("height");
  byId("heights").hidden = false;
  slider.max = state.metadata.layout.size[2] - 1;
  slider.oninput = () => {
    state.slice = slider.valueAsNumber;
    notify("slice");
  };
  on(["slice"], () => {
    slider.value = state.slice;
    byId("height-shown").value = formatDistance(toWorld([0, 0])[2]);
  });
}

export function startReadout() {
  on(["camera"], showScale);
  on(["camera", "scene", "slice"], () => showCursor(cursorPixel));
  on(["tool"], () => (byId("hint").textContent = getHint()));
  on(["status", "tracks", "query"], showStatus);
  if (state.metadata.layout.dims === 3) startSliceSlider();
}
