// The selected zone's form, and saving the zone set.
import {html} from "../drawing.js";
import {saveAs} from "./download.js";
import {byId, notify, on, getRadios, state} from "./state.js";
import {getSelectedZone, editZone, isLane, removeZone, withUniqueIds, buildZoneMessage, getZones} from "./zones.js";

const getFields = () => [...document.querySelectorAll("[data-zone-key]")];
const isUnsaved = () => state.zoneEdits.length > 0 && getZones() !== state.savedZones;

function showZone() {
  const zone = getSelectedZone();
  byId("zone-list").replaceChildren(html("option", {value: ""}, "A new zone"), ...getZones().map(({zoneId}, value) => html("option", {value}, zoneId)));
  byId("zone-list").value = zone ? state.zoneIndex : "";
  for (const field of getFields()) {
    const key = field.dataset.zoneKey;
    field.closest("label").hidden = key !== "zoneType" && zone?.[key] === undefined;
    if (zone?.[key] !== undefined) field.value = key === "direction" ? Number(zone[key].toFixed(4)) : zone[key];
  }
  byId("zone-strict").disabled = Boolean(zone) && isLane(zone) && zone.zoneType !== "DIRECTED";
  byId("zone-fields").hidden = state.tool !== "zone";
  byId("remove-zone").hidden = state.tool !== "zone" || !zone;
  byId("save-zones").disabled = getZones().length === 0;
  byId("needs-zones").hidden = state.zoneEdits.length === 0 || getZones().length === 0;
}

function readField(field) {
  const key = field.dataset.zoneKey;
  if (!getSelectedZone()) return;
  if (field.value === "") showZone();
  else editZone({[key]: field.type === "number" ? field.valueAsNumber : field.value});
}

export function startZoneForm() {
  state.metadata.zones.initial = withUniqueIds(state.metadata.zones.initial);
  byId("zone-kind").append(...Object.keys(state.metadata.zones.colours).map((kind) => html("option", {}, kind)));
  byId("zone-kind").value = "DIRECTED";
  for (const field of getFields()) field.onchange = () => readField(field);
  byId("zone-list").onchange = ({target}) => {
    state.zoneIndex = target.value === "" ? null : Number(target.value);
    notify("zone handles");
  };
  byId("edit-zones").onclick = () => getRadios("tool").find(({value}) => value === "zone").click();
  byId("remove-zone").onclick = removeZone;
  byId("save-zones").onclick = () => {
    saveAs(new Blob([`${JSON.stringify(buildZoneMessage(), null, 2)}\n`], {type: "application/json"}), "zones.json");
    state.savedZones = getZones();
  };
  on(["zones", "zone handles", "tool"], showZone);
  on(["tool"], () => (byId("edit-zones").hidden = state.tool === "zone"));
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
}
