// Fields for the library's options, whose names, units, limits and help come from the server.
import {html} from "../drawing.js";
import {byId, state} from "./state.js";

function createField({flag, label, unit_text: inMetres, min, default: defaultText}) {
  const unitText = inMetres.replace(/\bm\b/, state.metadata.layout.unit).replace("^2", "²");
  const input = html("input", {type: "number", id: flag, step: "any", placeholder: Number.isNaN(Number(defaultText)) && defaultText !== "none" ? "automatic" : defaultText});
  const name = label.replace("maximum", "max").replace("acceleration", "accel.");
  if (min !== null) input.min = min;
  input.value = state.metadata.initial.options[flag] ?? "";
  return html("label", {}, html("span", {}, `${name[0].toUpperCase()}${name.slice(1)}${unitText && ` (${unitText})`}`), input);
}

// Appends a field to `parent` for each option of `scope` that the page has no control for. Returns a
// function that reads those fields, by their flags' names.
export function addOptionFields(scope, parent) {
  const added = [];
  for (const option of state.metadata.options.filter((item) => item.scope === scope)) {
    const existing = byId(option.flag) ?? document.querySelector(`[data-option="${option.flag}"]`);
    if (!existing) added.push(option.flag);
    const label = existing ? existing.closest("label") : parent.appendChild(createField(option));
    if (existing?.tagName !== "SELECT") label.title = option.help;
  }
  return () => Object.fromEntries(added.map((flag) => [flag, byId(flag).value || null]));
}
