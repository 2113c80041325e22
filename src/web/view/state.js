// The page's state, and change notifications by topic. Positions are in world units.
export const state = {
  metadata: null,
  // Each is {at: [x, y, z], yaw}; a yaw of null is free.
  start: null,
  goal: null,
  via: [],
  // The options of the command that describe the robot, by their flags' names.
  robot: {},
  planner: "pilot",
  // The planning options, by flag name.
  planning: {},
  // The options of a drive with a lidar, by flag name. Empty if the page only plans.
  lidar: {},
  showsStages: false,
  // The other layers that are shown: names of planners, "front", and "file 0" and so on.
  compared: new Set(),
  highlighted: null,

  tool: "route",
  strokes: [],
  undoneStrokes: [],
  // The last stroke at the time of the last save.
  lastSavedStroke: null,
  // The stroke that is being drawn.
  activeStroke: null,
  // The zone list after each edit, the redo stack, and the list at the last save.
  zoneEdits: [],
  undoneZoneEdits: [],
  savedZones: null,
  // The selected zone's index, the zone list during a drag, and the vertices of the zone being drawn.
  zoneIndex: null,
  draggedZones: null,
  zoneDraft: [],
  // The pedestrian list after each edit, the redo stack, the list at the last save, and the path being drawn.
  pedestrianEdits: [],
  undonePedestrianEdits: [],
  savedPedestrians: null,
  pedestrianDraft: [],
  // The slice of a 3D map, in cells.
  slice: 0,

  // From the server: the prepared map, each layer's path, and the front's paths.
  scene: null,
  tracks: new Map(),
  // Null until fetched, and again after the query changes.
  stages: null,
  front: null,
  frontIndex: 0,
  error: null,
  activity: null,
  // Whether the server is simulating a drive.
  isDriving: false,

  // The playback position, as a fraction of the selected path.
  progress: 0,
  isPlaying: true,
  // During a drag, playback and the cursor readout pause, to reduce the path's latency.
  isDragging: false,
};

const listeners = [];
let pendingTopics = new Set();

// Calls `listener` once in each frame in which one of `topics` has changed.
export function on(topics, listener) {
  listeners.push({topics, listener});
}

// In milliseconds.
const panelInterval = 250;

// Like `on`, but throttled to panelInterval during a drag, since the panels' layout takes longer than planning.
export function onThrottled(topics, listener) {
  let timer = null;
  const flush = () => {
    timer = null;
    listener();
  };
  on(topics, () => {
    if (state.isDragging) timer ??= setTimeout(flush, panelInterval - (performance.now() % panelInterval));
    else listener();
  });
}

export function notify(...topics) {
  if (pendingTopics.size === 0) requestAnimationFrame(callListeners);
  for (const topic of topics) pendingTopics.add(topic);
}

function callListeners() {
  const topicsToNotify = pendingTopics;
  pendingTopics = new Set();
  for (const {topics, listener} of listeners) {
    if (topics.some((topic) => topicsToNotify.has(topic))) listener();
  }
}

export const byId = (id) => document.getElementById(id);
export const getRadios = (name) => [...document.getElementsByName(name)];
export const getRadioValue = (name) => getRadios(name).find((radio) => radio.checked).value;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const getWaypoints = () => [state.start, ...state.via, state.goal].filter(Boolean);
