// Elements and errors. Whatever comes from the service is set as text, never as markup.

export const byId = (id) => document.getElementById(id);
export const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 21 : 3 });

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function table(header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell, at) => {
    const node = element(tag, {}, cell);
    node.dataset.label = header[at];
    return node;
  }));
  const body = element("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return element("div", { className: "table" }, element("table", {}, element("thead", {}, row("th", header)), body));
}

export function tiles(values) {
  const tile = ([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { className: "value" }, figure(value)));
  return element("dl", { className: "tiles" }, ...Object.entries(values).map(tile));
}

export const notes = (warnings) => warnings.map((text) => element("p", { className: "note warning" }, text));

export function showError(text) {
  byId("error").textContent = text;
  byId("error").hidden = !text;
}

/** An event handler that shows its failure on the page. */
export function guarded(action) {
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

export const on = (id, type, action) => byId(id).addEventListener(type, guarded(action));

/** Shows one screen. The button of its step leads back to this address from then on. */
export function show(screen) {
  for (const section of document.querySelectorAll("section")) {
    section.hidden = section.id !== screen;
  }
  sessionStorage.setItem(`step ${screen}`, screen === "log" ? "#/" : location.hash);
  for (const button of document.querySelectorAll("nav button")) {
    button.ariaCurrent = button.dataset.screen === screen ? "step" : null;
    button.disabled = button.dataset.screen !== "log" && !sessionStorage.getItem(`step ${button.dataset.screen}`);
  }
}
