// Copying the plan as a command, as Python or as Nav2's parameters, and the downloads.
import {html} from "../drawing.js";
import {saveAs} from "./download.js";
import {getSelectedTrack} from "./layers.js";
import {buildQuery, reportError} from "./planning.js";
import {postRequest} from "./server.js";
import {byId, getRadioValue, onThrottled, getRadios, state} from "./state.js";

function showSnippet() {
  const track = getSelectedTrack();
  const isCurrent = Boolean(track?.snippets) && !track.isStale && !state.error;
  const text = track?.snippets?.[getRadioValue("snippet")] ?? "# Click a start and a goal.";
  // Replacing unchanged text would clear the user's selection.
  if (byId("snippet").textContent !== text) {
    // A line of the command breaks between its options, not inside one.
    const isCommand = getRadioValue("snippet") === "command";
    byId("snippet").replaceChildren(...(isCommand ? text.split(/(?<= )(?=--)/).map((part) => html("span", {}, part)) : [text]));
    byId("snippet").className = getRadioValue("snippet");
  }
  byId("copy").disabled = !isCurrent;
  byId("save-path").disabled = !isCurrent || track.status !== "found";
  byId("needs-files").hidden = !state.scene?.has_downloads;
  byId("save-files").disabled = !state.scene?.has_downloads || state.scene.strokes.at(-1) !== state.strokes.at(-1);
  byId("save-files").textContent = state.scene?.has_downloads && state.strokes.length === 0 ? "Save map" : "Save masks";
}

async function copySnippet() {
  try {
    await navigator.clipboard.writeText(byId("snippet").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(byId("snippet"));
    byId("copy").textContent = "Press Ctrl+C";
  }
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}

const download = async (endpoint, body, name) => saveAs(await postRequest(endpoint, body), name);

async function saveFiles({id, strokes}) {
  await download("files", {scene: id}, "clearway-files.zip");
  state.lastSavedStroke = strokes.at(-1);
}

export function startExport() {
  onThrottled(["tracks", "scene", "status"], showSnippet);
  for (const radio of getRadios("snippet")) radio.onchange = showSnippet;
  byId("copy").onclick = copySnippet;
  byId("save-path").onclick = () => download("path", buildQuery(), "path.csv").catch(reportError);
  byId("save-files").onclick = () => saveFiles(state.scene).catch(reportError);
}
