// Requests to the API, with failures as errors that a person can read.

export class ApiError extends Error {
  /** `status` is 0 where the server could not be reached. */
  constructor(status, body) {
    super(explain(status, body));
    this.status = status;
    this.body = body;
  }

  /** Whether the same request may succeed later. */
  get passing() {
    return [0, 401, 408, 429].includes(this.status) || this.status >= 500;
  }
}

const textsIn = (value) =>
  value instanceof Object ? Object.values(value).flatMap(textsIn) : [value];

function explain(status, body) {
  if (status === 0) return "The server cannot be reached.";
  if (status === 401) return "You have been logged out. Log in again in another tab.";
  if (body?.detail) return body.detail;
  if (status >= 500 || !body) return `The server answered with error ${status}.`;
  return Object.entries(body)
    .map(([field, causes]) => {
      const text = textsIn(causes).join(" ");
      return field === "non_field_errors" ? text : `${field}: ${text}`;
    })
    .join(" ");
}

/** For a request that the page makes by itself, which must not keep an idle session alive. */
export const BACKGROUND = { "X-Background": "1" };

/** Read afresh each time, since logging in again in another tab changes it. */
const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
let ownersToken = csrfToken();

/** After a login in another tab, the page must not act in somebody else's name. */
async function checkOwner(token) {
  const { user } = await fetch("/session/", { headers: BACKGROUND })
    .then((response) => response.json())
    .catch(() => Promise.reject(new ApiError(0)));
  if (user !== document.querySelector("meta[name=user]").content) {
    const message = "Somebody else is logged in now. Log in again in another tab, or reload.";
    throw Object.assign(new ApiError(401), user && { message });
  }
  ownersToken = token;
}

/** The response to a successful request. A plain object as `body` is sent as JSON. */
export async function send(method, url, body, options = {}) {
  const token = csrfToken();
  if (token !== ownersToken) await checkOwner(token);
  const json = body?.constructor === Object;
  const headers = { "X-CSRFToken": token, ...(json && { "Content-Type": "application/json" }) };
  let response;
  try {
    response = await fetch(url, {
      method,
      body: json ? JSON.stringify(body) : body,
      ...options,
      headers: { ...headers, ...options.headers },
    });
  } catch {
    throw new ApiError(0);
  }
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => null));
  return response;
}

export async function request(method, url, body, options) {
  const response = await send(method, url, body, options);
  if (response.status === 204) return null;
  return response.json().catch(() => Promise.reject(new ApiError(0)));
}

export const get = (url) => request("GET", url);

/** Every result of a paginated list. `query` holds [name, value] pairs. */
export async function getAll(url, query = []) {
  const results = [];
  for (let page = 1; ; page++) {
    const part = await get(
      `${url}?${new URLSearchParams([...query, ["page", page], ["page_size", 5000]])}`,
    );
    results.push(...part.results);
    if (!part.next) return results;
  }
}

/** Wraps `ask`, so that a call which a later one has overtaken never settles. */
export function newestOnly(ask) {
  let newest;
  return async () => {
    const answer = (newest = ask());
    await Promise.allSettled([answer]);
    return answer === newest ? answer : new Promise(() => {});
  };
}

export const recordingUrl = (id) => `/api/v1/recordings/${id}/`;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
