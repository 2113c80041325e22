// The zones, as VDA 5050 has them: in metres and radians. Each edit makes a new list, for undoing.
import {createProjection} from "./camera.js";
import {notify, state} from "./state.js";

const getZoneMetadata = () => state.metadata.zones;
const projection = createProjection(getZoneMetadata);
const limitationKeys = {DIRECTED: "directedLimitation", BIDIRECTED: "bidirectedLimitation"};
// The required parameters of each zone type, with their defaults.
const defaultParameters = {
  DIRECTED: {direction: 0, limitation: "RESTRICTED"}, BIDIRECTED: {direction: 0, limitation: "RESTRICTED"},
  SPEED_LIMIT: {maximumSpeed: 0.3}, PRIORITY: {priorityFactor: 0.5}, PENALTY: {penaltyFactor: 0.5},
  RELEASE: {releaseLossBehavior: "STOP"}, ACTION: {entryActions: [], duringActions: [], exitActions: []},
};

export const isLane = (zone) => zone.zoneType in limitationKeys;
export const getZoneColour = (zone) => `rgb(${getZoneMetadata().colours[zone.zoneType].join(" ")})`;
// Includes the drag in progress.
export const getZones = () => state.draggedZones ?? state.zoneEdits.at(-1) ?? getZoneMetadata().initial;
export const getSelectedZone = () => getZones()[state.zoneIndex];

export const vertexToPixel = ({x, y}) => projection.toPixel([x, y]);

// Rounded to 1 mm unless `isExact`.
export function pixelToVertex(pixel, isExact = false) {
  const [x, y] = projection.fromPixel(pixel);
  return isExact ? {x, y} : {x: Number(x.toFixed(3)), y: Number(y.toFixed(3))};
}

export const getCentroid = ({vertices}) => ({
  x: vertices.reduce((sum, {x}) => sum + x, 0) / vertices.length,
  y: vertices.reduce((sum, {y}) => sum + y, 0) / vertices.length,
});

export const getEdges = ({vertices}) => vertices.map((from, i) => {
  const to = vertices[(i + 1) % vertices.length];
  return {angle: Math.atan2(to.y - from.y, to.x - from.x), length: Math.hypot(to.x - from.x, to.y - from.y)};
});

// Returns `zone` with `changes` applied, and with only the parameters of its type.
export function updateZone(zone, changes) {
  const next = {...zone, ...changes};
  const defaults = defaultParameters[next.zoneType] ?? {};
  for (const key of [...Object.keys(defaultParameters[zone.zoneType] ?? {}), ...Object.values(limitationKeys)]) {
    if (!(key in defaults)) delete next[key];
  }
  for (const [key, value] of Object.entries(defaults)) next[key] ??= value;
  if (isLane(next) && !isLane(zone)) next.direction = getEdges(next).toSorted((a, b) => b.length - a.length)[0].angle;
  if (next.zoneType === "BIDIRECTED" && next.limitation === "STRICT") next.limitation = "RESTRICTED";
  if (isLane(next)) next[limitationKeys[next.zoneType]] = next.limitation;
  return next;
}

function findUnusedId(stem, taken) {
  let number = 1;
  while (taken.some(({zoneId}) => zoneId === `${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

// Zone ids may repeat across files, but must be unique within one zone set.
export function withUniqueIds(list) {
  const usedIds = new Set();
  const unique = [];
  for (const zone of list) {
    unique.push(usedIds.has(zone.zoneId) ? {...zone, zoneId: findUnusedId(zone.zoneId, [...list, ...unique])} : zone);
    usedIds.add(zone.zoneId);
  }
  return unique;
}

export function commitZones(list) {
  state.zoneEdits.push(list);
  Object.assign(state, {undoneZoneEdits: [], draggedZones: null});
  notify("zones");
}

export const editZone = (changes) => commitZones(getZones().with(state.zoneIndex, updateZone(getSelectedZone(), changes)));

export function addZone(vertices, zoneType) {
  commitZones([...getZones(), updateZone({zoneId: findUnusedId("zone", getZones()), vertices}, {zoneType})]);
  state.zoneIndex = getZones().length - 1;
}

export function removeZone() {
  if (!getSelectedZone()) return;
  commitZones(getZones().toSpliced(state.zoneIndex, 1));
  state.zoneIndex = null;
}

// A complete zoneSet message. VDA 5050 requires anticlockwise vertices, and a new id whenever the content changes.
export function buildZoneMessage() {
  const computeDoubleArea = (vertices) => vertices.reduce((sum, a, i) => sum + (a.x - vertices.at(i - 1).x) * -(a.y + vertices.at(i - 1).y), 0);
  const timestamp = new Date().toISOString();
  return {
    headerId: 0, timestamp, version: "3.0.0", manufacturer: "", serialNumber: "",
    zoneSet: {
      mapId: getZoneMetadata().map_id || state.metadata.name.replace(/\.\w+$/, ""), zoneSetId: `clearway ${timestamp}`,
      zones: getZones().map((zone) => (computeDoubleArea(zone.vertices) < 0 ? {...zone, vertices: zone.vertices.toReversed()} : zone)),
    },
  };
}
