// Calls the server, with this tab's token.

const RECONNECT_MS = 1000;
const FINISHED = ["JOB_STATE_SUCCEEDED", "JOB_STATE_FAILED", "JOB_STATE_CANCELLED"];

export const isFinished = ({ state }) => FINISHED.includes(state);
export const setToken = (token) => sessionStorage.setItem("token", token);
export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

// A google.rpc.Status. Without an HTTP status, the server was not reached.
class CallError extends Error {
  constructor(httpStatus, { message, details = [] }) {
    const faults = details.flatMap((detail) => detail.field_violations ?? []);
    const lines = faults.slice(0, 5).map(({ field, description }) => (field ? `${field}: ${description}` : description));
    super(lines.join("\n") || message);
    this.httpStatus = httpStatus;
  }
}

export async function call(path, { headers, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  let response;
  try {
    response = await fetch(path, { ...options, headers: { ...headers, ...(token && { Authorization: `Bearer ${token}` }) } });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new CallError(0, { message: "Pickwave does not answer. Check that it is still running, then try again." });
  }
  if (response.ok) return response;
  const status = await response.json().catch(() => ({ message: `The server answered with status ${response.status}.` }));
  throw new CallError(response.status, status);
}

// Gives the fields of the API's messages their names in JavaScript: createTime for create_time.
function parseMessage(text) {
  const renamed = ([key, value]) => [key.replace(/_(.)/g, (_, letter) => letter.toUpperCase()), value];
  return JSON.parse(text, (_, value) => (value?.constructor === Object ? Object.fromEntries(Object.entries(value).map(renamed)) : value));
}

export const get = async (path, signal) => parseMessage(await (await call(path, { signal })).text());
export const post = (path, body = "{}") => call(path, { method: "POST", body, headers: { "Content-Type": "application/json" } });

// The body is one line of JSON, then the bytes of the files that it lists.
export function upload(action, fields, files) {
  const listed = files.map(({ role, name, blob }) => ({ role, name, size: blob.size }));
  const body = new Blob([JSON.stringify({ ...fields, files: listed }), "\n", ...files.map(({ blob }) => blob)]);
  return call(`page/api/${action}`, { method: "POST", body, headers: { "Content-Type": "application/octet-stream" } });
}

// Gives each event of a job until it finishes. EventSource cannot send a token, so this reads the stream.
export async function watchJob(id, signal, onEvent, onOutage) {
  let lastId = "";
  for (;;) {
    try {
      const response = await call(`${jobPath(id)}/events`, { signal, headers: lastId ? { "Last-Event-ID": lastId } : {} });
      for await (const fields of serverSentEvents(response)) {
        // Connecting again gives the same error as a plain reply, unless it has passed.
        if (fields.event === "error") break;
        if (!fields.data) continue;
        lastId = fields.id ?? lastId;
        const event = parseMessage(fields.data);
        onEvent(event);
        if (isFinished(event)) return;
      }
    } catch (error) {
      if (signal.aborted || (error.httpStatus >= 400 && error.httpStatus < 500 && error.httpStatus !== 429)) throw error;
    }
    onOutage();
    await new Promise((resume) => setTimeout(resume, RECONNECT_MS));
  }
}

async function* serverSentEvents(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (rest + chunk.value).split(/\r?\n\r?\n/);
    rest = blocks.pop();
    for (const block of blocks) {
      yield Object.fromEntries([...block.matchAll(/(?:^|\n)(\w+): ?([^\r\n]*)/g)].map(([, name, value]) => [name, value]));
    }
  }
}
