// What can be asked of one model.

import { findJob, get, save, start } from "./api.js";
import { byId, notes, on, show, tiles } from "./dom.js";
import { fields, fill, onFile, settled, store } from "./forms.js";

const FORMS = ["compare-form", "sweep-form", "simulate-form", "evaluate-form", "update-form"];
const METRICS = ["positives", "retention", "visits", "active_days", "positive_rate"];
const state = { model: null, trained: {}, candidates: null };
const key = (form) => `${form} ${state.model.id}`;
const remember = () => FORMS.forEach((form) => sessionStorage.setItem(key(form), JSON.stringify(fields(byId(form)))));

export async function showModel(id) {
  const isCheck = (job) => job.kind === "evaluate" && job.state === "done" && job.request.model === id;
  const [model, about, logs, training, check] = await Promise.all([
    get(`models/${id}`), get(`models/${id}/description`), get("logs"), findJob((job) => job.model === id), findJob(isCheck),
  ]);
  if (about.visits_per_positive === undefined) {
    throw new Error(`${model.name} is a model of event sequences. Policies need a simulator.`);
  }
  const trained = training?.request ?? {};
  const made = training && (await get(`jobs/${training.id}`));
  Object.assign(state, { model, trained });
  const metrics = [...METRICS, ...Object.keys(about.outcomes ?? {})];
  for (const select of document.querySelectorAll("select[name=metric]")) {
    select.replaceChildren(...metrics.map((name) => new Option(name.replaceAll("_", " "), name)));
  }
  // The rows that last checked the model, or that its training left out, check each prediction too.
  const later = check?.request ?? (trained.until ? trained : {});
  const isNewCheck = check && sessionStorage.getItem(key("check")) !== check.id;
  sessionStorage.setItem(key("check"), check?.id);
  for (const form of FORMS) {
    const { log, responses } = check?.request ?? trained;
    const chosen = { "evaluate-form": { log, responses }, "update-form": {} }[form] ?? { held_out: later.log, responses: later.responses };
    const left = JSON.parse(sessionStorage.getItem(key(form)));
    fill(byId(form), { ...left, ...(left && !isNewCheck ? {} : chosen) }, logs);
  }
  byId("by-label").hidden = true;
  byId("model-name").textContent = model.name;
  byId("model-summary").replaceChildren(
    tiles({ Users: about.users, Items: about.items, "Visits per positive": about.visits_per_positive }),
    ...notes([...about.cautions, ...(made?.result?.update?.retrain ?? []).map((reason) => `Train afresh. ${reason}`)]),
  );
  show("compare");
}

function offerPolicy(spec) {
  byId("compare-form").elements.treatment.value = spec;
  byId("sweep-form").elements.policy.value = spec;
  byId("simulate-form").elements.policy.value = spec;
}

function offerRescoring() {
  const column = byId("by").value;
  offerPolicy(`rescore:file=${state.candidates},by=${/^[\w.]+$/.test(column) ? column : `\`${column}\``}`);
}

/** The log that the model was trained on, if one of these policies needs its shown rows. */
const shownRows = (...specs) => (specs.some((spec) => spec?.startsWith("rescore")) ? state.trained.log : undefined);

onFile(byId("scores-file"), async (input) => {
  const isOnnx = /\.onnx$/i.test(input.files[0].name);
  const { id } = await store(input, "logs", isOnnx ? () => null : undefined);
  offerPolicy(`${isOnnx ? "onnx" : "rank"}:file=${id}`);
});
onFile(byId("candidates-file"), async (input) => {
  const { id, content: { columns } } = await store(input);
  state.candidates = id;
  byId("by").replaceChildren(...columns.map((name) => new Option(name, name, false, name === columns.at(-1))));
  byId("by-label").hidden = false;
  offerRescoring();
});
on("by", "change", offerRescoring);
for (const form of FORMS) {
  byId(form).addEventListener("change", remember);
  on(form, "submit", async ({ target }) => {
    const { second, ...request } = await settled(target);
    remember();
    const log = shownRows(request.treatment, second, request.control, request.policy);
    const treatments = second ? { treatment: [request.treatment, second] } : {};
    await start(form.replace("-form", ""), { model: state.model.id, log, ...request, ...treatments });
  });
}
on("save-model", "click", () => save(`models/${state.model.id}/file`, state.model.name));
