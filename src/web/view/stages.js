// The stages of pilot: a table of their work, and the selected stage's geometry on the map.
import {html, createPolyline, svg} from "../drawing.js";
import {worldToPixel} from "./camera.js";
import {byId, notify, on, state} from "./state.js";

const colours = {used: "#db2777", discarded: "#64748b", no_result: "#dc2626"};
const outcomes = {used: "used", discarded: "discarded", no_result: "no result"};
const formatName = (name) => name.replaceAll("_", " ");
// The index of the stage that is drawn.
let selected = 0;

function createRow({name, attempt, leg, outcome, ms, work, cost}, index) {
  const radio = html("input", {type: "radio", name: "stage"});
  radio.checked = index === selected;
  radio.onchange = () => {
    selected = index;
    notify("selected stage");
  };
  const notes = [attempt !== "first" && formatName(attempt), leg !== null && state.via.length > 0 && `leg ${leg + 1}`,
    outcome !== "used" && outcomes[outcome]].filter(Boolean);
  const title = html("label", {}, radio, html("span", {}, formatName(name), html("small", {}, notes.join(", "))));
  const cells = [title, ms.toFixed(2), work || "", cost?.toFixed(2) ?? ""];
  return html("tr", {class: outcome === "used" ? "" : "faint"}, ...cells.map((cell) => html("td", {}, cell)));
}

function showTable() {
  const stages = state.stages ?? [];
  if (!stages[selected]?.work) selected = Math.max(stages.findIndex(({work}) => work > 0), 0);
  byId("stages").hidden = stages.length === 0;
  byId("stages").replaceChildren(
    html("tr", {}, ...["Stage", "ms", "Work", "Cost"].map((title) => html("th", {}, title))), ...stages.map(createRow));
}

function drawSelected() {
  const stage = state.stages?.[selected];
  if (!stage) return byId("stage-marks").replaceChildren();
  const colour = colours[stage.outcome];
  // One path of zero-length segments renders thousands of dots much faster than circle elements.
  const d = stage.expansions.map((point) => `M${worldToPixel(point).map((value) => value.toFixed(1)).join(" ")}h0`).join("");
  return byId("stage-marks").replaceChildren(
    svg("path", {class: "expansions", d, stroke: colour, "stroke-width": 4, "stroke-linecap": "round", opacity: 0.45}),
    createPolyline(stage.path.map(worldToPixel), colour));
}

export function startStages() {
  byId("show-stages").onchange = () => {
    state.showsStages = byId("show-stages").checked;
    state.stages = null;
    notify("stages", "compared");
  };
  on(["stages"], showTable);
  on(["stages", "selected stage", "camera"], drawSelected);
}
