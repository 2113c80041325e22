// Fetches the initial state from the server, and starts each module.
import {startCamera, toCells} from "./camera.js";
import {startCharts} from "./charts.js";
import {startGestures} from "./gestures.js";
import {startLidar} from "./lidar.js";
import {startOverlay} from "./overlay.js";
import {startPainting} from "./painting.js";
import {startPlanning} from "./planning.js";
import {startReadout} from "./readout.js";
import {startRobotForm} from "./robot_form.js";
import {startRouteForm} from "./route_form.js";
import {postRequest} from "./server.js";
import {startStages} from "./stages.js";
import {byId, notify, clamp, state} from "./state.js";
import {startTable} from "./table.js";
import {startExport} from "./export.js";
import {startTiles} from "./tiles.js";
import {startTraffic} from "./traffic.js";
import {startPedestrians} from "./pedestrians.js";
import {startZoneDrawing} from "./zone_drawing.js";
import {startZoneForm} from "./zone_form.js";
import {startZoneGestures} from "./zone_gestures.js";

state.metadata = await postRequest("about");
const {name, layout, initial, files} = state.metadata;

const createWaypoint = (at, yaw = null) => (at ? {at, yaw} : null);
// Without --start and --goal, use the endpoints of the first path file.
const ends = initial.start || initial.goal ? [initial.start, initial.goal] : files[0]?.ends ?? [];
Object.assign(state, {
  start: createWaypoint(ends[0], initial.options["start-yaw"]), goal: createWaypoint(ends[1], initial.options["goal-yaw"]), via: initial.via.map((at) => createWaypoint(at)),
  planner: initial.planner, compared: new Set(files.map((_, i) => `file ${i}`)),
});
const height = state.start ? toCells(state.start.at)[2] : (layout.known[0][2] + layout.known[1][2]) / 2;
state.slice = clamp(Math.round(height), 0, layout.size[2] - 1);

document.title = `${name} · Clearway`;
document.body.classList.toggle("solid", layout.dims === 3);
byId("name").textContent = name;
byId("about").textContent = `${layout.size.slice(0, layout.dims).join(" × ")} cells${layout.unit === "m" ? ` of ${layout.resolution} m` : ""}`;

for (const start of [startPlanning, startCamera, startTiles, startOverlay, startReadout, startPainting, startGestures,
                     startRouteForm, startRobotForm, startTable, startCharts, startStages, startExport, startZoneForm, startZoneDrawing,
  startZoneGestures, startPedestrians, startTraffic, startLidar]) start();
notify("planner", "query", "slice");
