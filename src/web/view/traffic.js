// The moving obstacles on the map, and the slider of the time.
import {createPolyline, svg} from "../drawing.js";
import {findIndex, interpolatePose} from "./body.js";
import {bodyToPixel, toPixelLength, worldToPixel} from "./camera.js";
import {setPlaying} from "./charts.js";
import {getSelectedTrack} from "./layers.js";
import {byId, on, state} from "./state.js";
import {getTimeTable} from "./timing.js";
import {getPedestrians} from "./pedestrians.js";

const colour = "#db2777";
const timeColumn = 4;
// In pixels.
const minRadiusPixels = 3;

const getTripDuration = () => (getSelectedTrack()?.timed ? getTimeTable(getSelectedTrack()).times.at(-1) : 0);
export const getPlaybackTime = () => Math.min(state.progress, 1) * getTripDuration();

function drawObstacle(obstacle, time) {
  obstacle.times ??= obstacle.rows.map((row) => row[timeColumn]);
  const {name, radius, footprint, stands_at_ends: standsAtEnds, rows, times} = obstacle;
  if (!standsAtEnds && (time < times[0] || time > times.at(-1))) return "";
  const pose = interpolatePose({poses: rows}, findIndex(times, Math.max(time, times[0])));
  const [cx, cy] = worldToPixel(pose);
  const corners = footprint.map((corner) => bodyToPixel(pose, corner));
  const [kind, shape] = corners.length > 0 ? ["polygon", {points: corners.join(" ")}]
    : ["circle", {cx, cy, r: Math.max(toPixelLength(radius), minRadiusPixels)}];
  return svg(kind, {...shape, "data-obstacle": name, fill: colour, "fill-opacity": 0.75, stroke: "#fff"});
}

function drawTraffic() {
  const all = [...state.metadata.traffic.obstacles, ...getPedestrians()];
  if (all.length > 0 || byId("traffic").hasChildNodes()) byId("traffic").replaceChildren(...all.map((item) => drawObstacle(item, getPlaybackTime())));
}

function drawPedestrianPaths() {
  const polylines = [...getPedestrians().map(({rows}) => rows), state.pedestrianDraft];
  byId("pedestrian-paths").replaceChildren(...polylines.filter((points) => points.length > 1)
    .map((points) => createPolyline(points.map(worldToPixel), colour, {width: 1.5, isDashed: true, kind: "pedestrian"})));
}

function showTime() {
  byId("clock").hidden = getTripDuration() === 0;
  if (getTripDuration() === 0) return;
  Object.assign(byId("time"), {max: getTripDuration(), value: getPlaybackTime()});
  byId("time-shown").value = `${(state.metadata.traffic.start_time + getPlaybackTime()).toFixed(1)} s`;
}

export function startTraffic() {
  on(["camera", "tracks", "progress", "pedestrians"], drawTraffic);
  on(["camera", "pedestrians", "pedestrian draft"], drawPedestrianPaths);
  on(["tracks", "progress"], showTime);
  byId("time").oninput = ({target}) => {
    state.progress = target.valueAsNumber / getTripDuration();
    setPlaying(false);
  };
}
