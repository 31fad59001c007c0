// Calls to the public API. Paths are relative, so the console also works under a proxy's prefix.

const KEY = "airopt-key";
const dialog = document.getElementById("key");
const forget = document.getElementById("forget");
let key = remembered();
let asking = null;

export class Refusal extends Error {
  constructor(status, message, faults = []) {
    super(message);
    Object.assign(this, { status, faults });
  }

  // The same call may work in a moment.
  get passing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

// A browser that blocks storage throws here. The key then lasts until the page is left.
function remembered(value) {
  try {
    if (value !== undefined) sessionStorage.setItem(KEY, value);
    return sessionStorage.getItem(KEY) ?? "";
  } catch {
    return value ?? "";
  }
}

forget.hidden = !key;
forget.onclick = () => {
  remembered("");
  location.reload();
};

// Calls that are refused together share one question.
function askForKey() {
  asking ??= new Promise((resolve, reject) => {
    const input = dialog.querySelector("input");
    dialog.querySelector(".refused").textContent = key ? "That key was not accepted." : "";
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      dialog.close("given");
    };
    dialog.onclose = () => {
      const given = input.value.trim();
      [asking, input.value] = [null, ""];
      if (dialog.returnValue !== "given") return reject(new Refusal(401, "This service needs an API key."));
      key = remembered(given);
      forget.hidden = false;
      resolve();
    };
    dialog.returnValue = "";
    dialog.showModal();
  });
  return asking;
}

// `query` leaves out what is empty. Throws a `Refusal` for anything but success.
export async function call(path, { query = {}, json, headers = {}, ...options } = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  const url = given.length ? `${path}?${new URLSearchParams(given)}` : path;
  if (json) {
    Object.assign(options, { method: "POST", body: JSON.stringify(json) });
    headers = { ...headers, "Content-Type": "application/json" };
  }
  for (;;) {
    const used = key;
    const response = await fetch(url, { ...options, headers: used ? { ...headers, "X-API-Key": used } : headers })
      .catch((error) => {
        throw error.name === "AbortError" ? error : new Refusal(0, "The service cannot be reached.");
      });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      throw new Refusal(response.status, problem.detail ?? `The service answered ${response.status}.`, problem.errors);
    }
    if (used === key) await askForKey();
  }
}

export const read = async (path, options) => (await call(path, options)).json();

export const jobPath = (id, rest = "") => `v1/jobs/${encodeURIComponent(id)}${rest}`;

let description = null;

// The options of a kind's import route, as the service's own OpenAPI document gives them.
export async function importOptions(kind) {
  description ??= await read("openapi.json");
  const { parameters } = description.paths[`/v1/${kind}/import`].post;
  const resolved = (schema) => (schema.$ref ? description.components.schemas[schema.$ref.split("/").at(-1)] : schema);
  return parameters
    .filter((each) => each.in === "query")
    .map((each) => ({ ...resolved(each.schema.anyOf?.[0] ?? each.schema), name: each.name, description: each.description }));
}
