// Saves `blob` through the browser's download dialog, as the file `name`.
import {html} from "../drawing.js";

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
