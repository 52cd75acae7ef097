// The first screen: uploads, and what the service holds.

import { get, remove, start } from "./api.js";
import { byId, element, figure, guarded, on, show, table } from "./dom.js";
import { fill, preview, settled, store } from "./forms.js";

const PAGE = 50;
const when = (time) => new Date(time).toLocaleString();
const link = (href, text) => element("a", { href }, text);

/** What a job was, with stored files by their names. */
function describeJob({ kind, request }, stored) {
  const named = (text) => stored.reduce((so, file) => so.replaceAll(file.id, () => file.name), String(text));
  const policy = (spec) => /[:,]name=([^,]*)/.exec(spec)?.[1] ?? named(spec);
  const on = ` on ${named(request.model ?? request.log ?? request.sequences ?? "")}`;
  const what = {
    train: () => `Train ${request.name ?? "a simulator"}`,
    compare: () => `Compare ${[request.treatment].flat().map(policy).join(", ")} with ${policy(request.control ?? "logged")}`,
    sweep: () => `Sweep ${request.param ?? "inverse-temperature"} of ${policy(request.policy ?? "nmf")}`,
    simulate: () => `Simulate ${policy(request.policy ?? "logged")}`,
  }[kind];
  if (kind === "evaluate") {
    return `Check ${named(request.model)} on ${named(request.log)}`;
  }
  return (what?.() ?? kind[0].toUpperCase() + kind.slice(1)) + (on === " on " ? "" : on);
}

/** It takes two presses. */
function deleteButton(path, offset) {
  const button = element("button", {}, "Delete");
  button.onclick = guarded(async () => {
    if (button.textContent === "Delete") {
      button.textContent = "Delete for good";
    } else {
      await remove(path);
      await showStored(offset);
    }
  });
  return button;
}

export async function showStored(offset = 0) {
  const [logs, models, jobs] = await Promise.all(["logs", "models", `jobs?limit=${PAGE + 1}&offset=${offset}`].map((path) => get(path)));
  const actions = (path, text) => element("span", {}, link(`#/${path}`, text), " ", deleteButton(path, offset));
  const files = (shelf, list) =>
    list.map((file) => [file.name, `${figure(Math.ceil(file.bytes / 1024))} KiB`, when(file.created), actions(`${shelf}/${file.id}`, "Open")]);
  const rows = jobs.slice(0, PAGE).map((job) =>
    [describeJob(job, [...logs, ...models]), job.state, when(job.created), actions(`jobs/${job.id}`, job.files.includes("report.html") ? "Report" : "Open")]);
  const lists = [
    ["Logs and tables", ["Name", "Size", "Stored", ""], offset ? [] : files("logs", logs)],
    ["Models", ["Name", "Size", "Stored", ""], offset ? [] : files("models", models)],
    ["Jobs", ["Job", "State", "Started", ""], rows],
  ];
  const newer = offset ? [link(`#/jobs-from/${Math.max(0, offset - PAGE)}`, "Newer jobs")] : [];
  const older = jobs.length > PAGE ? [link(`#/jobs-from/${offset + PAGE}`, "Older jobs")] : [];
  byId("stored").replaceChildren(
    ...lists.flatMap(([title, header, own]) => (own.length ? [element("h2", {}, title), table(header, own)] : [])),
    element("p", { className: "actions" }, ...newer, ...older),
  );
  fill(byId("backtest-form"), {}, logs);
  show("log");
}

/** The report inside a stored file, if that is a saved result. */
export async function savedReport({ id, name }) {
  return /\.json$/i.test(name) ? (await get(`logs/${id}/file`))?.saved?.report : undefined;
}

on("upload-form", "submit", async ({ target }) => {
  const input = target.elements.file;
  const { name } = input.files[0];
  const shelf = /\.model$/i.test(name) ? "models" : "logs";
  const check = async (id) => shelf === "models" || (await savedReport({ id, name })) || preview(id, name);
  location.hash = `#/${shelf}/${(await store(input, shelf, check)).id}`;
});
on("backtest-form", "submit", async ({ target }) => start("backtest", await settled(target)));
