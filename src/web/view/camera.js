// Conversions between world coordinates, cells and screen pixels. The map is drawn along its grid's axes.
import {byId, notify, clamp, state} from "./state.js";

const maxPixelsPerCell = 120;

// The cell position at the centre of the stage, and `scale` in pixels per cell.
export const camera = {x: 0, y: 0, scale: 1, width: 0, height: 0};
let isFitted = true;

const getLayout = () => state.metadata.layout;
const getYSign = () => (getLayout().y_down ? 1 : -1);
const rotate = ([x, y], angle) => [Math.cos(angle) * x - Math.sin(angle) * y, Math.sin(angle) * x + Math.cos(angle) * y];

export const cellToPixel = ([x, y]) =>
  [camera.width / 2 + (x - camera.x) * camera.scale, camera.height / 2 + (y - camera.y) * camera.scale * getYSign()];
export const pixelToCell = ([left, top]) =>
  [camera.x + (left - camera.width / 2) / camera.scale, camera.y + ((top - camera.height / 2) / camera.scale) * getYSign()];

// The conversions for the frame that `getFrame` returns, which places the grid in the world. Zones have a separate
// frame, which is always in metres.
export function createProjection(getFrame) {
  function worldToCells([x, y, z]) {
    const {first_cell: origin, resolution, yaw} = getFrame();
    const [dx, dy] = rotate([x - origin[0], y - origin[1]], -yaw);
    return [dx, dy, (z ?? 0) - origin[2]].map((offset) => offset / resolution);
  }
  function cellsToWorld([x, y, z = state.slice]) {
    const {first_cell: origin, resolution, yaw} = getFrame();
    return [...rotate([x, y], yaw), z].map((cells, axis) => origin[axis] + cells * resolution);
  }
  return {
    toCells: worldToCells, toWorld: cellsToWorld,
    toPixel: (world) => cellToPixel(worldToCells(world)), fromPixel: (pixel) => cellsToWorld(pixelToCell(pixel)),
  };
}

const mapProjection = createProjection(getLayout);
export const {toCells, toWorld, toPixel: worldToPixel} = mapProjection;

// The pixel of `offset`, which is relative to a body at the pose [x, y, z, yaw].
export function bodyToPixel([x, y, , yaw], offset) {
  const [dx, dy] = rotate(offset, yaw);
  return worldToPixel([x + dx, y + dy]);
}

export const toPixelLength = (distance) => (distance / getLayout().resolution) * camera.scale;

// The number of decimals that resolves a fifth of a cell.
export const getDecimalCount = () => Math.max(Math.ceil(-Math.log10(getLayout().resolution / 5) - 1e-9), 0);
// The world position at `pixel`, rounded to keep the copied command short.
export const pixelToWorld = (pixel) => mapProjection.fromPixel(pixel).map((value) => Number(value.toFixed(getDecimalCount())));

function moveCamera(x, y, scale) {
  const [width, height] = getLayout().size;
  Object.assign(camera, {x: clamp(x, 0, width), y: clamp(y, 0, height), scale});
  notify("camera");
}

export function fitToMap() {
  const [low, high] = getLayout().known;
  const scale = Math.min(camera.width / (high[0] - low[0] + 1), camera.height / (high[1] - low[1] + 1));
  moveCamera((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, Math.min(0.97 * scale, maxPixelsPerCell));
  isFitted = true;
}

export function pan([dx, dy]) {
  moveCamera(camera.x - dx / camera.scale, camera.y - (dy / camera.scale) * getYSign(), camera.scale);
  isFitted = false;
}

// Zooms about `pixel`.
export function zoom(factor, pixel = [camera.width / 2, camera.height / 2]) {
  const minScale = Math.min(camera.width, camera.height) / Math.max(...getLayout().size) / 2;
  const scale = clamp(camera.scale * factor, Math.min(minScale, maxPixelsPerCell), maxPixelsPerCell);
  const [x, y] = pixelToCell(pixel);
  moveCamera(x + ((camera.x - x) * camera.scale) / scale, y + ((camera.y - y) * camera.scale) / scale, scale);
  isFitted = false;
}

export function startCamera() {
  const stage = byId("stage");
  const resize = () => {
    Object.assign(camera, {width: stage.clientWidth, height: stage.clientHeight});
    if (isFitted) fitToMap();
    notify("camera");
  };
  new ResizeObserver(resize).observe(stage);
  resize();
  byId("zoom-in").onclick = () => zoom(1.6);
  byId("zoom-out").onclick = () => zoom(1 / 1.6);
  byId("zoom-fit").onclick = fitToMap;
}
