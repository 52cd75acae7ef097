// Forms as requests, with their uploads.

import { get, post, remove } from "./api.js";
import { element, guarded } from "./dom.js";

const uploads = new Set();
const controls = (form) => [...form.elements].filter((input) => input.name);

/** The form's filled fields, as a request. */
export function fields(form) {
  const isFilled = (input) => (input.type === "checkbox" ? input.checked : input.value !== "");
  const value = (input) =>
    input.type === "textarea" ? JSON.parse(input.value) : ({ checkbox: true, number: input.valueAsNumber })[input.type] ?? input.value;
  return Object.fromEntries(controls(form).filter(isFilled).map((input) => [input.name, value(input)]));
}

/** The same, once every chosen file is stored. It fails if one of them is not. */
export async function settled(form) {
  while (uploads.size) {
    await Promise.all(uploads);
  }
  return fields(form);
}

/** Resets the form, offers the stored tables, and sets these values. */
export function fill(form, values, logs) {
  form.reset();
  for (const select of form.querySelectorAll("select[data-table]")) {
    select.replaceChildren(new Option("None", ""), ...logs.map((log) => new Option(log.name, log.id)));
  }
  for (const input of controls(form).filter(({ name }) => values[name] !== undefined)) {
    const value = input.type === "textarea" ? JSON.stringify(values[input.name]) : values[input.name];
    if (input.type === "select-one" && !("table" in input.dataset) && ![...input.options].some((one) => one.value === value)) {
      input.add(new Option(value, value));
    }
    input[input.type === "checkbox" ? "checked" : "value"] = value;
  }
}

/** The first rows of a stored table, which must have some. */
export async function preview(id, name) {
  const content = await get(`logs/${id}/preview`);
  if (!content.rows.length) {
    throw new Error(`${name} holds no rows of a table. Choose another file.`);
  }
  return content;
}

/** Stores the input's file, with a bar under it. A file that `check` refuses is deleted again. */
export async function store(input, shelf = "logs", check = preview) {
  const [file] = input.files;
  const bar = element("progress", { ariaLabel: "Uploading" });
  input.after(bar);
  try {
    if (!file.size) {
      throw new Error(`${file.name} is empty. Choose another file.`);
    }
    const path = `${shelf}?name=${encodeURIComponent(file.name.slice(-200))}`;
    const stored = await post(path, file, ({ loaded, total }) => (bar.value = loaded / total));
    const content = await Promise.resolve(check(stored.id, file.name)).catch(async (error) => {
      await remove(`${shelf}/${stored.id}`);
      throw error;
    });
    return { ...stored, content };
  } catch (error) {
    input.value = "";
    throw error;
  } finally {
    bar.remove();
  }
}

/** Runs an upload when a file is chosen. Forms wait for it. */
export function onFile(input, action) {
  input.addEventListener("change", guarded(async (event) => {
    event.stopPropagation();
    if (input.files.length) {
      const work = action(input).then(() => input.form.dispatchEvent(new Event("change")));
      uploads.add(work);
      await work.finally(() => uploads.delete(work));
    }
  }));
}

function control(name, { type, enum: choices, description = "" }) {
  const isTable = description.startsWith("An id from /logs");
  const kind = { boolean: "checkbox", integer: "number", number: "number" }[type] ?? "text";
  const input = isTable || choices
    ? element("select", { name }, ...["", ...(choices ?? [])].map((choice) => new Option(choice, choice)))
    : type === "object" ? element("textarea", { name }) : element("input", { name, type: kind, step: "any" });
  input.toggleAttribute("data-table", isTable);
  const hint = description.replace("An id from /logs. ", "").replaceAll("%%", "%").replace(/--([a-z-]+)/g, (_, flag) => flag.replaceAll("-", "_"));
  input.title = hint;
  return element("label", {}, name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), input);
}

/** Gives every field of a form's request a control, under the name by which messages call it. */
export async function completeForms() {
  const { paths } = await get("openapi.json");
  const properties = (path) => paths[path].post.requestBody.content["application/json"].schema.properties;
  for (const form of document.querySelectorAll("form[data-request]")) {
    const { request, after } = form.dataset;
    const taken = ["model", "log", ...controls(form).map(({ name }) => name), ...Object.keys(after ? properties(after) : {})];
    const further = Object.entries(properties(request)).filter(([name]) => !taken.includes(name));
    const list = element("div", { className: "fields" }, ...further.map((entry) => control(...entry)));
    form.querySelector("#summary, .actions").before(element("details", { className: "wide" }, element("summary", {}, "Further options"), list));
    controls(form).forEach((input) => (input.closest("label").dataset.field = input.name));
    for (const select of form.querySelectorAll("select[data-table]")) {
      const file = element("input", { type: "file", ariaLabel: `Upload ${select.name}` });
      select.after(file);
      onFile(file, async () => {
        const { id, name } = await store(file);
        select.add(new Option(name, id, false, true));
      });
    }
  }
}
