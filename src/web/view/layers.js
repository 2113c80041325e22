// The path layers: one per planner, one per --path file, and the selected point of the front.
import {getPlannerColour, foreground} from "../drawing.js";
import {state} from "./state.js";

export function getAllLayers() {
  // `pilot` comes first, so that it has the same blue as in the command's images.
  const planners = state.metadata.planners.toSorted((a, b) => (b.name === "pilot") - (a.name === "pilot"));
  const fileColours = ["#c026d3", "#4d7c0f", "#a16207", "#0e7490"];
  return [
    ...planners.map(({name, summary}, i) => ({key: name, name, summary, colour: getPlannerColour(i), isPlanner: true})),
    {key: "front", name: "front", summary: "The best trade-offs between length and clearance", colour: foreground},
    ...state.metadata.files.map(({name}, file) =>
      ({key: `file ${file}`, name, summary: "A path file", colour: fileColours[file % fileColours.length], file})),
  ];
}

// The selected planner's layer comes first. `track` is undefined until the server has responded.
export function getVisibleLayers() {
  const all = getAllLayers();
  const others = all.filter(({key}) => key !== state.planner && state.compared.has(key));
  return [all.find(({key}) => key === state.planner), ...others]
    .map((layer) => Object.assign(layer, {track: state.tracks.get(layer.key)}));
}

export const getSelectedTrack = () => state.tracks.get(state.planner);
