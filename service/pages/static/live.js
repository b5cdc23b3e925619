// The results of a form marked `data-live` follow it as it is typed.
import { formUrl, replaceAddress } from "./requests.js";

const PAUSE_MS = 350;
let pause;
let asking = new AbortController();

export function followSoon(form) {
  stopFollowing();
  // Until the answer comes, what is shown is for other inputs.
  for (const part of partsOf(form)) part.ariaBusy = "true";
  pause = setTimeout(() => follow(form), PAUSE_MS);
}

export function stopFollowing() {
  clearTimeout(pause);
  asking.abort();
}

const partsOf = (form) => document.querySelectorAll(`[data-follows="${form.id}"]`);

async function follow(form) {
  asking = new AbortController();
  const { signal } = asking;
  const url = formUrl(form, new URL(location.pathname, location.href));
  try {
    const response = await fetch(url, { signal, headers: { "Natmort-Live": "true" } });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (signal.aborted || !page.getElementById(form.id)) return;
    for (const part of partsOf(form)) replaceKeepingPlace(part, page.getElementById(part.id));
    copyNotes(form, page);
    document.title = page.title;
    replaceAddress(url);
  } catch {
    // The results stay dimmed, and the form's own button will say what is wrong.
  }
}

function replaceKeepingPlace(part, fresh) {
  const active = document.activeElement;
  const caret = [active.selectionStart, active.selectionEnd];
  const wasInside = part.contains(active);
  for (const fold of part.querySelectorAll("details[id][open]")) {
    fresh.querySelector(`details#${CSS.escape(fold.id)}`)?.setAttribute("open", "");
  }
  part.replaceWith(fresh);
  const twin = wasInside && document.getElementById(active.id);
  if (!twin) return;
  if (active.type === "text") twin.value = active.value;
  twin.focus({ preventScroll: true });
  if (active.type === "text") twin.setSelectionRange(...caret);
}

// The form's own fields stay, so that typing is not disturbed. Only what is said of them changes.
function copyNotes(form, page) {
  for (const control of form.querySelectorAll(".field > :is(input, select)")) {
    const fresh = page.getElementById(control.id);
    if (!fresh) continue;
    for (const name of ["aria-invalid", "aria-describedby", "placeholder"]) {
      if (fresh.hasAttribute(name)) control.setAttribute(name, fresh.getAttribute(name));
      else control.removeAttribute(name);
    }
    document.getElementById(`${control.id}-note`)?.remove();
    const note = page.getElementById(`${control.id}-note`);
    if (note) control.parentElement.append(note);
  }
}
