// Requests to the server that served this page.
const pageId = crypto.randomUUID();
// A request is not aborted before it has run this long; otherwise a fast drag would never show a path.
const minRunTimeMs = 120;

export const cancelledStatus = 409;
export const sceneEvictedStatus = 410;

export class RequestError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

// Uses XMLHttpRequest: fetch() takes several event loop turns per response, each of which waits for a frame in a drag.
function sendRequest(endpoint, body, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", endpoint);
    request.setRequestHeader("Content-Type", "application/json");
    request.responseType = "arraybuffer";
    request.onload = () => resolve(request);
    request.onerror = () => reject(new RequestError(0, "Cannot connect to the server. Restart clearway view."));
    request.onabort = () => reject(signal.reason);
    signal?.addEventListener("abort", () => request.abort());
    request.send(JSON.stringify({...body, page: pageId}));
  });
}

// Resolves to the reply's JSON, or for a file its Blob.
export async function postRequest(endpoint, body = {}, signal = undefined) {
  const response = await sendRequest(endpoint, body, signal);
  const type = response.getResponseHeader("Content-Type") ?? "";
  const content = type === "application/json"
    ? JSON.parse(new TextDecoder().decode(response.response)) : new Blob([response.response], {type});
  if (response.status === 200) return content;
  if (response.status === 413) throw new RequestError(413, "The strokes exceed the request limit of 4 MiB. Undo some.");
  throw new RequestError(response.status, content.error ?? response.statusText);
}

// Runs the most recently submitted task, one at a time. A task receives a signal that aborts when it is superseded; the
// server cancels its work when the next request arrives.
export class RequestQueue {
  #running = null;
  #next = null;
  #timer = 0;

  constructor(onError) {
    this.onError = onError;
  }

  run(task) {
    this.#next = task;
    clearTimeout(this.#timer);
    const wait = this.#running ? this.#running.startTime + minRunTimeMs - performance.now() : 0;
    if (wait > 0) this.#timer = setTimeout(() => this.#begin(), wait);
    else this.#begin();
  }

  cancel() {
    clearTimeout(this.#timer);
    this.#running?.controller.abort();
    this.#running = this.#next = null;
  }

  get hasNext() {
    return this.#next !== null;
  }

  async #begin() {
    const task = this.#next;
    this.cancel();
    const controller = new AbortController();
    this.#running = {controller, startTime: performance.now()};
    try {
      await task(controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return;
      // Requests can arrive out of order, in which case the server cancels the newest, so retry it.
      if (error.status === cancelledStatus) this.#next ??= task;
      else this.onError(error);
    }
    if (controller.signal.aborted) return;
    this.#running = null;
    if (this.#next) this.#begin();
  }
}
