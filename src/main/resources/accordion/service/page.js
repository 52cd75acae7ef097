// The steps from a log to a report. Whatever comes from the service is set as text, never as markup.

const POLL_MILLIS = 300;
const ROLES = ["time", "user", "item", "reward", "event", "request", "shown", "clicked", "count", "visit", "position"];
const NEEDED = ["time", "user", "item"];
const JOB_TITLES = { train: "Training", compare: "Comparing", sweep: "Sweeping", evaluate: "Checking the model" };

const state = { log: null, header: [], reading: {}, model: null, trained: {}, candidates: null, job: null, report: null };
const byId = (id) => document.getElementById(id);
const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 21 : 3 });
const when = (time) => new Date(time).toLocaleString();

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function table(header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("table", {}, row("th", header), ...rows.map((cells) => row("td", cells)));
  return element("div", { className: "table" }, body);
}

function tiles(values) {
  const tile = ([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { className: "value" }, figure(value)));
  return element("dl", { className: "tiles" }, ...Object.entries(values).map(tile));
}

const notes = (warnings) => warnings.map((text) => element("p", { className: "note warning" }, text));

/** The form's filled fields, as a request. */
function fields(form) {
  const isFilled = (input) => (input.type === "checkbox" ? input.checked : input.value !== "");
  const value = (input) => ({ checkbox: true, number: input.valueAsNumber })[input.type] ?? input.value;
  const filled = [...form.elements].filter((input) => input.name && isFilled(input));
  return Object.fromEntries(filled.map((input) => [input.name, value(input)]));
}

async function send(method, path, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(path, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: body === undefined || body instanceof Blob ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Error("The service did not answer. Check that it is running, and that the file is within its limit.");
  });
  if (response.status === 401) {
    show("token");
    throw new Error(token ? "The token is wrong." : "");
  }
  if (!response.ok) {
    throw new Error((await response.json()).error);
  }
  return response;
}

const reportPath = () => `jobs/${state.report}/files/report.html`;
const get = async (path) => (await send("GET", path)).json();
const post = async (path, body) => (await send("POST", path, body)).json();

async function save(path, name) {
  const href = URL.createObjectURL(await (await send("GET", path)).blob());
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

function showError(text) {
  byId("error").textContent = text;
  byId("error").hidden = !text;
}

/** An event handler that shows its failure on the page. */
function guarded(action) {
  return async (event) => {
    event?.preventDefault();
    showError("");
    const button = event?.submitter;
    button?.toggleAttribute("disabled", true);
    try {
      await action(event);
    } catch (error) {
      showError(error.message);
    } finally {
      button?.toggleAttribute("disabled", false);
    }
  };
}

function show(screen, step = screen) {
  if (screen !== "progress") {
    state.job = null;
  }
  if (screen !== "token") {
    const address = screen === "report" ? `#report-${state.report}` : location.pathname;
    history.replaceState(null, "", address);
  }
  for (const section of document.querySelectorAll("section")) {
    section.hidden = section.id !== screen;
  }
  for (const button of document.querySelectorAll("nav button")) {
    const current = button.dataset.screen === step;
    button.ariaCurrent = current ? "step" : null;
    button.disabled &&= !(current && screen === step);
  }
}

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

/** A report has an address of its own, which can be kept or sent. */
async function showAddress() {
  const id = /^#report-(\w+)$/.exec(location.hash)?.[1];
  return id ? follow(await get(`jobs/${id}`), "log") : showStart();
}

async function showStart() {
  const [logs, models, jobs] = await Promise.all(["logs", "models", "jobs?limit=50"].map(get));
  const open = (action) => element("button", { onclick: guarded(action) }, "Open");
  const files = (list, action) =>
    list.map((file) => [file.name, `${figure(Math.ceil(file.bytes / 1024))} KiB`, when(file.created), open(() => action(file))]);
  const outcome = (job) => {
    if (job.files.includes("report.html")) {
      return element("a", { href: `#report-${job.id}` }, "Report");
    }
    return ["done", "cancelled"].includes(job.state) ? "" : open(() => follow(job, "log"));
  };
  const lists = [
    ["Logs", ["Name", "Size", "Stored", ""], files(logs, openLog)],
    ["Models", ["Name", "Size", "Stored", ""], files(models, openModel)],
    ["Latest jobs", ["Job", "State", "Started", ""],
      jobs.map((job) => [describeJob(job, [...logs, ...models]), job.state, when(job.created), outcome(job)])],
  ];
  byId("stored").replaceChildren(
    ...lists.flatMap(([title, header, rows]) => (rows.length ? [element("h2", {}, title), table(header, rows)] : [])),
  );
  show("log");
}

async function openLog(log) {
  const preview = await get(`logs/${log.id}/preview`);
  Object.assign(state, { log, header: preview.columns });
  byId("log-name").textContent = log.name;
  byId("preview").replaceChildren(table(preview.columns, preview.rows));
  byId("columns-form").reset();
  byId("train-form").elements.name.value = `${log.name.replace(/\..*/, "").slice(0, 100)}.model`;
  offerColumns(state.header);
  await offerResponses("");
  show("columns");
  await inspect();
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

async function offerResponses(chosen) {
  const others = (await get("logs")).filter((log) => log.id !== state.log.id);
  const options = others.map((log) => new Option(log.name, log.id, false, log.id === chosen));
  byId("columns-form").elements.responses.replaceChildren(new Option("None", ""), ...options);
}

const upload = (file) => post(`logs?name=${encodeURIComponent(file.name.slice(-200))}`, file);

/** Reads the log as the form says, and shows what was understood. */
async function inspect() {
  const form = byId("columns-form");
  const reading = { log: state.log.id, ...fields(form) };
  state.reading = reading;
  byId("confirm").disabled = true;
  document.querySelector("[data-screen=train]").disabled = true;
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
  const { rows, users, items, visits, positives, start, end, sample } = summary;
  const { join, warnings } = summary.reading;
  const unmatched = join ? { "Unmatched responses": join.unmatched } : {};
  const joined = join ? ` Responses: ${join.rule}.` : "";
  byId("summary").replaceChildren(
    tiles({ Rows: rows, Users: users, Items: items, Visits: visits, Positives: positives, ...unmatched }),
    element("p", { className: "remark" }, `From ${start.slice(0, 10)} to ${end.slice(0, 10)}, UTC.${joined}`),
    ...notes(warnings),
    table(
      ["Understood as time", "User", "Item", "Positive"],
      sample.map((row) => [row.time, row.user, row.item, row.positive ? "yes" : "no"]),
    ),
  );
  Object.assign(byId("train-form").elements.until, { min: start.slice(0, 10), max: end.slice(0, 10) });
  byId("confirm").disabled = false;
}

/** Shows a job's progress and then its outcome. A job that fails leads back to the screen `from`. */
async function follow(job, from) {
  state.job = job.id;
  byId("job-title").textContent = JOB_TITLES[job.kind] ?? `Running ${job.kind}`;
  show("progress", from);
  while (job.state === "queued" || job.state === "running") {
    showProgress(job);
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
    job = await get(`jobs/${job.id}`);
    if (state.job !== job.id) {
      return;
    }
  }
  if (job.state !== "done") {
    show(from);
    showError(job.error ?? "");
  } else if (job.kind === "train") {
    await openModel(await get(`models/${job.model}`));
  } else if (job.files.includes("report.html")) {
    state.report = job.id;
    const html = await (await send("GET", reportPath())).text();
    show("report");
    // A new frame each time: Chromium does not lay out one that was hidden while its content changed.
    const frame = element("iframe", { title: "Report", sandbox: "allow-scripts", srcdoc: html });
    byId("report-holder").replaceChildren(frame);
  } else {
    await showStart();
  }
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

async function openModel(model) {
  const about = await get(`models/${model.id}/description`);
  if (about.visits_per_positive === undefined) {
    throw new Error(`${model.name} is a model of event sequences. Policies need a simulator.`);
  }
  const [logs, jobs] = await Promise.all(["logs", "jobs?limit=1000"].map(get));
  const trained = jobs.find((job) => job.model === model.id)?.request ?? {};
  Object.assign(state, { model, trained });
  const options = logs.map((log) => new Option(log.name, log.id, false, log.id === trained.log));
  byId("evaluate-form").elements.log.replaceChildren(new Option("Choose one", ""), ...options);
  byId("model-name").textContent = model.name;
  byId("model-summary").replaceChildren(
    tiles({ Users: about.users, Items: about.items, "Visits per positive": about.visits_per_positive }),
    ...notes(about.cautions),
  );
  show("compare");
}

function offerPolicy(spec) {
  byId("compare-form").elements.treatment.value = spec;
  byId("sweep-form").elements.policy.value = spec;
}

function offerRescoring() {
  const column = byId("by").value;
  offerPolicy(`rescore:file=${state.candidates},by=${/^[\w.]+$/.test(column) ? column : `\`${column}\``}`);
}

/** The log that the model was trained on, if one of these policies needs its shown rows. */
const shownRows = (...specs) => (specs.some((spec) => spec?.startsWith("rescore")) ? state.trained.log : undefined);

const on = (id, type, action) => byId(id).addEventListener(type, guarded(action));

on("token-form", "submit", ({ target }) => {
  sessionStorage.setItem("token", fields(target).token.trim());
  return showAddress();
});
on("upload-form", "submit", async ({ target }) => {
  const [file] = target.elements.file.files;
  await openLog(await upload(file));
});
on("columns-form", "change", async ({ target }) => {
  if (target.files?.length) {
    await offerResponses((await upload(target.files[0])).id);
  }
  if (target.name === "columns") {
    offerColumns(target.value ? target.value.split(",").map((name) => name.trim()) : state.header);
  }
  return inspect();
});
on("columns-form", "submit", () => show("train"));
on("train-form", "submit", async ({ target }) =>
  follow(await post("jobs/train", { ...state.reading, ...fields(target) }), "train"));
on("scores-file", "change", async ({ target }) => {
  if (target.files.length) {
    const { id, name } = await upload(target.files[0]);
    offerPolicy(`${/\.onnx$/i.test(name) ? "onnx" : "rank"}:file=${id}`);
  }
});
on("candidates-file", "change", async ({ target }) => {
  if (target.files.length) {
    state.candidates = (await upload(target.files[0])).id;
    const { columns } = await get(`logs/${state.candidates}/preview`);
    byId("by").replaceChildren(...columns.map((name) => new Option(name, name, false, name === columns.at(-1))));
    byId("by-label").hidden = false;
    offerRescoring();
  }
});
on("by", "change", offerRescoring);
on("compare-form", "submit", async ({ target }) => {
  const { treatment, second, ...rest } = fields(target);
  const log = shownRows(treatment, second, rest.control);
  const request = { model: state.model.id, treatment: second ? [treatment, second] : treatment, log, ...rest };
  await follow(await post("jobs/compare", request), "compare");
});
on("sweep-form", "submit", async ({ target }) => {
  const request = fields(target);
  await follow(await post("jobs/sweep", { model: state.model.id, log: shownRows(request.policy), ...request }), "compare");
});
on("evaluate-form", "submit", async ({ target }) => {
  const { log } = fields(target);
  const responses = log === state.trained.log ? state.trained.responses : undefined;
  await follow(await post("jobs/evaluate", { model: state.model.id, log, responses }), "compare");
});
on("cancel", "click", () => post(`jobs/${state.job}/cancel`));
on("save-model", "click", () => save(`models/${state.model.id}/file`, state.model.name));
on("save-report", "click", () => save(reportPath(), "report.html"));
for (const button of document.querySelectorAll("nav button")) {
  const { screen } = button.dataset;
  button.addEventListener("click", guarded(() => (screen === "log" ? showStart() : show(screen))));
}
addEventListener("hashchange", guarded(showAddress));
addEventListener("message", ({ source, data }) => {
  const frame = document.querySelector("iframe");
  if (frame && source === frame.contentWindow && Number.isFinite(data?.reportHeight)) {
    frame.style.height = `${data.reportHeight + 4}px`;
  }
});
guarded(showAddress)();
