// Requests to the service.

import { element, show } from "./dom.js";

const NO_ANSWER = "The service did not answer. Check that it is running, and that the file is within its limit.";

/** A failure that may pass, as while the service restarts. */
export class Unreachable extends Error {}

function send(method, path, body, responseType, onProgress) {
  const token = sessionStorage.getItem("token");
  const request = Object.assign(new XMLHttpRequest(), { responseType });
  request.open(method, path);
  if (token) {
    request.setRequestHeader("Authorization", `Bearer ${token}`);
  }
  request.upload.onprogress = onProgress;
  return new Promise((resolve, reject) => {
    request.onerror = () => reject(new Unreachable(NO_ANSWER));
    request.onload = () => {
      if (request.status === 401) {
        show("token");
        reject(new Error(token ? "The token is wrong." : ""));
      } else if (request.status >= 400) {
        const Failure = request.status >= 500 ? Unreachable : Error;
        reject(new Failure(request.response?.error ?? `The service refused ${path} (${request.status}).`));
      } else {
        resolve(request.response);
      }
    };
    request.send(body === undefined || body instanceof Blob ? body : JSON.stringify(body));
  });
}

export const get = (path, type = "json") => send("GET", path, undefined, type);
export const post = (path, body, onProgress) => send("POST", path, body, "json", onProgress);
export const remove = (path) => send("DELETE", path, undefined, "json");

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export const save = async (path, name) => download(await get(path, "blob"), name);

/** The newest job that passes the test, however old. */
export async function findJob(test) {
  for (let offset = 0, jobs; (jobs = await get(`jobs?limit=200&offset=${offset}`)).length; offset += 200) {
    if (jobs.some(test)) {
      return jobs.find(test);
    }
  }
  return undefined;
}

export async function start(kind, request) {
  location.hash = `#/jobs/${(await post(`jobs/${kind}`, request)).id}`;
}
