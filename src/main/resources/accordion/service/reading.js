// How a log is read, and training on it.

import { findJob, get, post, start } from "./api.js";
import { byId, element, notes, on, show, table, tiles } from "./dom.js";
import { fields, fill, settled } from "./forms.js";
import { showReport } from "./job.js";
import { savedReport } from "./stored.js";

const ROLES = ["time", "user", "item", "reward", "event", "request", "shown", "clicked", "count", "visit", "position"];
const NEEDED = ["time", "user", "item"];

const state = { log: null, header: [], reading: {} };
const remembered = (form, id) => JSON.parse(localStorage.getItem(`${form} ${id}`));
const remember = (form) => localStorage.setItem(`${form} ${state.log.id}`, JSON.stringify(fields(byId(form))));

/** Fills both forms as they were left, or as the log was last trained on. */
async function load(log) {
  const trainedOn = ({ kind, request }) => kind === "train" && request.log === log.id;
  const [preview, logs, job] = await Promise.all([get(`logs/${log.id}/preview`), get("logs"), findJob(trainedOn)]);
  const others = logs.filter(({ id }) => id !== log.id);
  Object.assign(state, { log, header: preview.columns });
  byId("log-name").textContent = log.name;
  byId("preview").replaceChildren(table(preview.columns, preview.rows));
  offerColumns(state.header);
  fill(byId("columns-form"), remembered("columns-form", log.id) ?? job?.request ?? {}, others);
  const name = `${log.name.replace(/\..*/, "").slice(0, 100)}.model`;
  fill(byId("train-form"), { name, ...(remembered("train-form", log.id) ?? job?.request) }, others);
}

export async function showColumns(id) {
  const log = await get(`logs/${id}`);
  const report = await savedReport(log);
  if (report) {
    return showReport(report, `logs/${id}/file`, id);
  }
  await load(log);
  show("columns");
  return inspect();
}

export async function showTraining(id) {
  await load(await get(`logs/${id}`));
  show("train");
}

function offerColumns(names) {
  for (const role of ROLES) {
    const options = names.map((name) => new Option(name, name));
    const none = NEEDED.includes(role) ? [] : [new Option("There is none", "none")];
    byId("columns-form").elements.namedItem(role).replaceChildren(new Option("Find it", ""), ...options, ...none);
  }
  const scores = names.map((name) => new Option(name, name));
  byId("columns-form").elements.score.replaceChildren(new Option("There is none", ""), ...scores);
}

/** Reads the log as the form says, and shows what was understood. */
async function inspect() {
  const form = byId("columns-form");
  const reading = { log: state.log.id, ...fields(form) };
  state.reading = reading;
  byId("confirm").disabled = true;
  byId("summary").replaceChildren("Reading the log\u2026");
  const summary = await post("inspect", reading).catch((error) => error);
  if (state.reading !== reading) {
    return;
  }
  if (summary instanceof Error) {
    byId("summary").replaceChildren(...notes([summary.message]));
    return;
  }
  for (const role of ROLES) {
    const found = summary.reading.columns[role];
    form.elements.namedItem(role).options[0].text = found && !reading[role] ? `${found} (found)` : "Find it";
  }
  const { rows, users, items, visits, positives, start: first, end, sample } = summary;
  const { join, warnings } = summary.reading;
  const unmatched = join ? { "Unmatched responses": join.unmatched } : {};
  const joined = join ? ` Responses: ${join.rule}.` : "";
  byId("summary").replaceChildren(
    tiles({ Rows: rows, Users: users, Items: items, Visits: visits, Positives: positives, ...unmatched }),
    element("p", { className: "remark" }, `From ${first.slice(0, 10)} to ${end.slice(0, 10)}, UTC.${joined}`),
    ...notes(warnings),
    table(
      ["Understood as time", "User", "Item", "Positive"],
      sample.map((row) => [row.time, row.user, row.item, row.positive ? "yes" : "no"]),
    ),
  );
  Object.assign(byId("train-form").elements.until, { min: first.slice(0, 10), max: end.slice(0, 10) });
  byId("confirm").disabled = false;
}

on("columns-form", "change", ({ target }) => {
  if (target.name === "columns") {
    offerColumns(target.value ? target.value.split(",").map((name) => name.trim()) : state.header);
  }
  remember("columns-form");
  return inspect();
});
on("columns-form", "submit", async ({ target }) => {
  await settled(target);
  location.hash = `#/logs/${state.log.id}/train`;
});
byId("train-form").addEventListener("change", () => remember("train-form"));
on("train-form", "submit", async ({ target }) => {
  const options = await settled(target);
  await start("train", { log: state.log.id, ...fields(byId("columns-form")), ...options });
});
