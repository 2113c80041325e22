// Keeps the results in sync with the form. Requests the scene, then the selected planner's path, then the details.
import {getVisibleLayers} from "./layers.js";
import {postRequest, RequestQueue, sceneEvictedStatus} from "./server.js";
import {notify, on, state} from "./state.js";
import {formatPedestrianCsv} from "./pedestrians.js";

// The debounce delay before the other planners and the full metrics are requested.
const detailsDelayMs = 120;

const [sceneQueue, liveQueue, detailQueue] = [new RequestQueue(reportError), new RequestQueue(reportError), new RequestQueue(reportError)];
let isSceneCurrent = false;
let detailsTimer = 0;

export function reportError(error) {
  // Another tab's scenes evicted this one from the server's cache.
  if (error.status === sceneEvictedStatus) {
    if (isSceneCurrent) prepareScene();
    return;
  }
  state.error = error.message;
  setBusy(null);
}

function setBusy(activity) {
  state.activity = activity;
  notify("status");
}

function setDriving(isDriving) {
  state.isDriving = isDriving;
  notify("status");
}

export function buildQuery(planner = state.planner) {
  const formatPosition = (waypoint) => waypoint.at.slice(0, state.metadata.layout.dims).join(",");
  return {
    scene: state.scene.id, planner, start: formatPosition(state.start), goal: formatPosition(state.goal),
    "start-yaw": state.start.yaw, "goal-yaw": state.goal.yaw, via: state.via.map(formatPosition), ...state.planning, ...state.lidar,
    pedestrians: formatPedestrianCsv(),
  };
}

function setTrack(key, track) {
  state.tracks.set(key, track);
  notify("tracks");
}

function prepareScene() {
  isSceneCurrent = false;
  liveQueue.cancel();
  markStale(() => true);
  setBusy("Preparing the map…");
  sceneQueue.run(async (signal) => {
    const strokes = [...state.strokes];
    const scene = await postRequest("scene", {robot: state.robot, planner: state.planner, strokes, zones: state.zoneEdits.at(-1)}, signal);
    state.scene = {...scene, strokes};
    notify("scene");
    if (sceneQueue.hasNext) return;
    isSceneCurrent = true;
    planLive();
  });
}

// Stale paths stay visible, dimmed, until they are replaced.
function markStale(isAffected) {
  detailQueue.cancel();
  clearTimeout(detailsTimer);
  if (state.stages) notify("stages");
  state.stages = null;
  for (const [key, track] of state.tracks) {
    if (track.isStale || !isAffected(key)) continue;
    track.isStale = true;
    // Redrawing the selected path would only delay its replacement.
    if (key !== state.planner) notify("tracks");
  }
}

const isPlanned = (key) => !key.startsWith("file ");

function planLive() {
  if (!isSceneCurrent) return;
  markStale(isPlanned);
  state.error = null;
  if (!state.start || !state.goal) {
    liveQueue.cancel();
    state.tracks = new Map([...state.tracks].filter(([key]) => !isPlanned(key)));
    state.front = null;
    notify("tracks");
    setBusy(null);
    fetchDetails();
    return;
  }
  setBusy("Planning…");
  liveQueue.run(async (signal) => {
    const request = buildQuery();
    // This response omits OptiSafe, the body clearance and suggestions for a blocked endpoint, which are slow.
    const track = await postRequest("plan", request, signal);
    setTrack(request.planner, {...track, isPreview: state.lidar.lidar || ["found", "constraint_violated", "start_blocked", "goal_blocked"].includes(track.status)});
    if (liveQueue.hasNext) return;
    setBusy(null);
    detailsTimer = setTimeout(fetchDetails, detailsDelayMs);
  });
}

export function selectFrontPoint(index) {
  state.frontIndex = index;
  setTrack("front", state.front.points[index]);
}

async function fetchFront(signal) {
  const front = await postRequest("front", buildQuery(), signal);
  state.front = front.points ? front : null;
  if (state.front) selectFrontPoint(front.best);
  else setTrack("front", front);
}

async function fetchDrive(signal) {
  const request = buildQuery();
  setDriving(true);
  signal.addEventListener("abort", () => setDriving(false));
  try {
    const track = await postRequest("drive", request, signal);
    state.progress = 0;
    setTrack(request.planner, track);
  } finally {
    if (!signal.aborted) setDriving(false);
  }
}

async function fetchLayer({key, file, isPlanner}, signal) {
  try {
    if (file !== undefined) setTrack(key, await postRequest("recorded", {scene: state.scene.id, index: file, pedestrians: formatPedestrianCsv()}, signal));
    else if (key === state.planner && state.lidar.lidar) await fetchDrive(signal);
    else if (isPlanner) setTrack(key, await postRequest("compare", buildQuery(key), signal));
    else await fetchFront(signal);
  } catch (error) {
    // A rejected layer does not prevent the other layers from loading.
    if (error.status !== 400) throw error;
    if (key === "front") state.front = null;
    setTrack(key, {status: "refused", message: error.message});
  }
}

function fetchDetails() {
  if (!isSceneCurrent || state.activity) return;
  const needsFetch = ({key, track}) => (!track || track.isStale || track.isPreview) &&
    (!isPlanned(key) || (state.start && state.goal));
  detailQueue.run(async (signal) => {
    for (const layer of getVisibleLayers().filter(needsFetch)) await fetchLayer(layer, signal);
    if (!state.showsStages || state.stages || !state.start || !state.goal) return;
    state.stages = (await postRequest("stages", buildQuery(), signal)).stages;
    notify("stages");
  });
}

export function startPlanning() {
  on(["robot", "strokes", "zones", "planner"], prepareScene);
  on(["pedestrians"], () => markStale(() => true));
  on(["query", "pedestrians"], planLive);
  on(["compared"], fetchDetails);
}
