// Every screen has an address, which can be reloaded, kept or sent.

import { byId, guarded, on, showError } from "./dom.js";
import { completeForms, fields } from "./forms.js";
import { showJob } from "./job.js";
import { showModel } from "./model.js";
import { showColumns, showTraining } from "./reading.js";
import { showStored } from "./stored.js";

const SCREENS = [
  [/^#\/logs\/(\w+)$/, showColumns],
  [/^#\/logs\/(\w+)\/train$/, showTraining],
  [/^#\/models\/(\w+)$/, showModel],
  [/^#(?:\/jobs\/|report-)(\w+)$/, showJob],
  [/^#\/jobs-from\/(\d+)$/, (offset) => showStored(Number(offset))],
  [/^/, () => showStored()],
];
const ready = completeForms();
let latest = 0;

async function showAddress() {
  const own = ++latest;
  await ready;
  const [pattern, screen] = SCREENS.find(([one]) => one.test(location.hash));
  const next = await screen(pattern.exec(location.hash)[1], () => own === latest);
  if (next) {
    history.replaceState(null, "", next.address);
    await showAddress();
    showError(next.error);
  }
}

on("token-form", "submit", ({ target }) => {
  sessionStorage.setItem("token", fields(target).token.trim());
  return showAddress();
});
for (const button of document.querySelectorAll("nav button")) {
  button.addEventListener("click", () => (location.hash = sessionStorage.getItem(`step ${button.dataset.screen}`) ?? "#/"));
}
byId("error").addEventListener("click", () => showError(""));
addEventListener("hashchange", guarded(showAddress));
guarded(showAddress)();
