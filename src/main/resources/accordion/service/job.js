// A job's progress, and its result.

import { download, get, post, save, Unreachable } from "./api.js";
import { byId, element, guarded, notes, on, show, tiles } from "./dom.js";

const POLL_MILLIS = 300;
const TITLES = { train: "Training", update: "Updating the model", compare: "Comparing", sweep: "Sweeping", evaluate: "Checking the model" };
const state = { job: null };

/** Follows the job while `isShown`. One that fails gives the address of its form, and its error. */
export async function showJob(id, isShown) {
  let job = await get(`jobs/${id}`);
  state.job = id;
  byId("job-title").textContent = TITLES[job.kind] ?? `Running ${job.kind}`;
  while (isShown() && (job.state === "queued" || job.state === "running")) {
    show("progress");
    showProgress(job);
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
    job = await get(`jobs/${id}`).catch((error) => {
      if (!(error instanceof Unreachable)) {
        throw error;
      }
      return { ...job, warnings: ["The service does not answer. The job goes on when it is back."] };
    });
  }
  const { kind, request, files } = job;
  if (!isShown()) {
    return undefined;
  }
  if (job.state !== "done") {
    const address = kind === "train" ? `#/logs/${request.log}/train` : request.model ? `#/models/${request.model}` : "#/";
    return { address, error: job.error ?? "" };
  }
  if (kind === "train" || kind === "update") {
    return { address: `#/models/${job.model}`, error: "" };
  }
  if (files.includes("report.html")) {
    const result = files.includes("result.json") && `jobs/${id}/files/result.json`;
    return showReport(await get(`jobs/${id}/files/report.html`, "text"), result, kind === "compare" && id);
  }
  const totals = Object.entries(job.result).filter(([, value]) => typeof value === "number");
  byId("report-actions").replaceChildren(...files.map((name) => button(`Download ${name}`, () => save(`jobs/${id}/files/${name}`, name))));
  byId("report-holder").replaceChildren(tiles(Object.fromEntries(totals)), ...notes(job.warnings));
  return show("report");
}

const button = (text, action) => element("button", { onclick: guarded(action) }, text);

export function showReport(html, result, id) {
  byId("report-actions").replaceChildren(
    id ? element("small", {}, `In a track record, this prediction is ${id}.`) : "",
    button("Download the report", () => download(new Blob([html], { type: "text/html" }), "report.html")),
    result ? button("Download the result", () => save(result, "result.json")) : "",
  );
  show("report");
  // A new frame each time: Chromium does not lay out one that was hidden while its content changed.
  byId("report-holder").replaceChildren(element("iframe", { title: "Report", sandbox: "allow-scripts", srcdoc: html }));
}

function showProgress({ state: phase, progress, warnings }) {
  const idle = phase === "queued" ? "Waiting in the queue" : "Starting";
  byId("stage").textContent = progress ? `${progress.stage}: ${Math.floor((100 * progress.done) / Math.max(1, progress.total))}%` : idle;
  if (progress?.total > 0) {
    byId("bar").value = progress.done / progress.total;
  } else {
    byId("bar").removeAttribute("value");
  }
  byId("job-warnings").replaceChildren(...notes(warnings));
}

on("cancel", "click", () => post(`jobs/${state.job}/cancel`));
addEventListener("message", ({ source, data }) => {
  const frame = document.querySelector("iframe");
  if (frame && source === frame.contentWindow && Number.isFinite(data?.reportHeight)) {
    frame.style.height = `${data.reportHeight + 4}px`;
  }
});
