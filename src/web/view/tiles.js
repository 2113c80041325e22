// The map, as tiles rendered by the server. A stale or coarser tile is drawn until the current one has loaded.
import {camera, pixelToCell, cellToPixel} from "./camera.js";
import {reportError} from "./planning.js";
import {postRequest} from "./server.js";
import {byId, notify, clamp, on, state} from "./state.js";

// A browser opens six connections to a server, and planning needs the rest.
const maxConcurrentLoads = 3;
// A tile is downscaled by at most 2 to this power, since more would lose thin walls and be slower.
const maxShrinkLog2 = 0.25;
// About 100 MB.
const maxCachedTiles = 400;

// An LRU cache, with the most recently drawn tile last.
const cache = new Map();
const loading = new Set();
let failedVersion = null;
let drawnStrokes = [];

const getVersion = () => `${state.scene.id} ${state.slice}`;

// `low` and `high` are the tile's corners, in cells.
function createTile(level, x, y) {
  const {size, tile_side: pixels} = state.metadata.layout;
  const side = pixels * 2 ** level;
  const low = [x * side - 0.5, y * side - 0.5];
  return {key: `${level} ${x} ${y}`, level, x, y, low, high: low.map((value, axis) => Math.min(value + side, size[axis] - 0.5))};
}

// Sorted by distance from the centre of the stage.
function findVisibleTiles(level) {
  const {size, tile_side: pixels} = state.metadata.layout;
  const side = pixels * 2 ** level;
  const corners = [pixelToCell([0, 0]), pixelToCell([camera.width, camera.height])];
  const [columns, rows] = [0, 1].map((axis) => corners
    .map((corner) => Math.floor(clamp(corner[axis] + 0.5, 0, size[axis] - 1) / side)).toSorted((a, b) => a - b));
  const tiles = [];
  for (let y = rows[0]; y <= rows[1]; y++) {
    for (let x = columns[0]; x <= columns[1]; x++) tiles.push(createTile(level, x, y));
  }
  const getCentreDistance = ({low}) => Math.hypot(low[0] + side / 2 - camera.x, low[1] + side / 2 - camera.y);
  return tiles.toSorted((a, b) => getCentreDistance(a) - getCentreDistance(b));
}

async function loadTile({key, level, x, y}) {
  const [scene, requestedVersion] = [state.scene, getVersion()];
  loading.add(key);
  try {
    const image = await createImageBitmap(await postRequest("tile", {scene: scene.id, level, x, y, z: state.slice}));
    cache.get(key)?.image.close();
    cache.set(key, {image, version: requestedVersion});
  } catch (error) {
    failedVersion = requestedVersion;
    if (scene === state.scene) reportError(error);
  }
  loading.delete(key);
  for (const [oldest, {image}] of cache) {
    if (cache.size <= maxCachedTiles) break;
    image.close();
    cache.delete(oldest);
  }
  notify("tiles");
}

function drawTile(context, {key, low, high}) {
  const tile = cache.get(key);
  cache.delete(key);
  cache.set(key, tile);
  const [left, top, width, height] = getCanvasRectangle({low, high});
  context.imageSmoothingEnabled = width < tile.image.width;
  context.drawImage(tile.image, left, top, width, height);
}

// Rounded to integer canvas pixels, to avoid seams.
function getCanvasRectangle({low, high}) {
  const [a, b] = [low, high].map((cell) => cellToPixel(cell).map((value) => Math.round(value * devicePixelRatio)));
  return [a[0], Math.min(a[1], b[1]), b[0] - a[0], Math.abs(b[1] - a[1])];
}

// Draws the matching part of the finest cached coarser tile.
function drawFallback(context, tile) {
  for (let levelOffset = 1; tile.level + levelOffset <= state.metadata.layout.top_level; levelOffset++) {
    const coarser = createTile(tile.level + levelOffset, tile.x >> levelOffset, tile.y >> levelOffset);
    if (!cache.has(coarser.key)) continue;
    context.save();
    context.beginPath();
    context.rect(...getCanvasRectangle(tile));
    context.clip();
    drawTile(context, coarser);
    context.restore();
    return;
  }
}

function drawTiles() {
  if (!state.scene) return;
  const canvas = byId("tiles");
  const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, width, height);

  const top = state.metadata.layout.top_level;
  const level = clamp(Math.ceil(-Math.log2(camera.scale) - maxShrinkLog2), 0, top);
  const visibleTiles = findVisibleTiles(level);
  for (const tile of visibleTiles) (cache.has(tile.key) ? drawTile : drawFallback)(context, tile);

  const missing = [...(level < top ? findVisibleTiles(top) : []), ...visibleTiles].filter(({key}) => cache.get(key)?.version !== getVersion());
  for (const tile of missing) {
    if (loading.size < maxConcurrentLoads && !loading.has(tile.key) && failedVersion !== getVersion()) loadTile(tile);
  }
  canvas.setAttribute("aria-busy", missing.length > 0);
  if (missing.length === 0 && state.scene.strokes !== drawnStrokes) {
    drawnStrokes = state.scene.strokes;
    notify("active-stroke");
  }
}

// Whether the drawn tiles already contain `stroke`.
export const isRasterised = (stroke) => drawnStrokes.includes(stroke);

export function startTiles() {
  on(["camera", "scene", "slice", "tiles"], drawTiles);
}
