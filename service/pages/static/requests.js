// Long requests, with their progress. The other end is service/pages/progress.py.
const QUIET_MS = 400;
const UNREACHABLE =
  "The service did not answer. Check that it is running and send this again. " +
  "If you changed a file since choosing it, choose it again.";
const working = document.getElementById("working");
const address = () => location.pathname + location.search;
let ticker;
let stage = "Working";
let shownAddress = address();
let sending = new AbortController();
let loading = new AbortController();

export function showWorking() {
  stopWorking();
  const started = Date.now();
  ticker = setInterval(() => {
    working.hidden = false;
    working.lastChild.textContent = `${stage}… ${Math.round((Date.now() - started) / 1000)} s`;
  }, QUIET_MS);
}

export function stopWorking() {
  clearInterval(ticker);
  stage = "Working";
  working.hidden = true;
  working.firstChild.removeAttribute("value");
}

// Gives the page and its address, or only the address to which it redirects.
async function fetchPage(url, options, report) {
  const response = await fetch(url, { ...options, headers: { "Natmort-Progress": "lines" } });
  const parsed = (html) => ({ url: response.url, page: new DOMParser().parseFromString(html, "text/html") });
  if (!response.headers.get("Content-Type").includes("ndjson")) return parsed(await response.text());
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  let ending;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (pending + read.value).split("\n");
    pending = lines.pop();
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (message.stage) report(message);
      else ending = message;
    }
  }
  return ending.location ? { url: ending.location } : parsed(ending.html);
}

// Gives the address the form's filled fields as its query.
export function formUrl(form, url, button) {
  url.search = new URLSearchParams([...new FormData(form, button)].filter(([, value]) => value.trim()));
  return url;
}

export function replaceAddress(url) {
  history.replaceState(null, "", url);
  shownAddress = address();
}

// Sends a form without leaving the page, which keeps the files that were chosen.
export async function sendInPlace(form, button) {
  const url = new URL(button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "", location.href);
  const fields = new FormData(form, button);
  sending.abort();
  loading.abort();
  sending = new AbortController();
  const options = { signal: sending.signal };
  if (form.getAttribute("method") === "post") Object.assign(options, { method: "POST", body: fields });
  else formUrl(form, url, button);
  try {
    const answer = await fetchPage(url, options, (message) => {
      stage = message.stage;
      working.firstChild.value = message.done / message.total;
    });
    if (!answer.page) return location.assign(answer.url + url.hash);
    // A refusal of the whole request, as when the service is busy, must not take the form away.
    const refusal = answer.page.querySelector("main > .refusal [role=alert]");
    if (refusal) complain(form, refusal);
    else show(answer.page, new URL(answer.url + url.hash));
  } catch (error) {
    if (options.signal.aborted) return;
    complain(form, Object.assign(document.createElement("p"), { className: "box problem", textContent: UNREACHABLE }));
  }
  stopWorking();
}

function complain(form, box) {
  document.getElementById("complaint")?.remove();
  Object.assign(box, { id: "complaint", role: "alert" });
  form.before(box);
  box.scrollIntoView({ block: "nearest" });
}

function show(page, url) {
  const main = document.querySelector("main");
  const focused = document.activeElement.id;
  const files = [...main.querySelectorAll("input[type=file]")];
  main.replaceChildren(...page.querySelector("main").childNodes);
  for (const input of files) document.getElementById(input.id)?.replaceWith(input);
  document.title = page.title;
  if (url.href !== location.href) history.pushState(null, "", url);
  shownAddress = address();
  (document.getElementById(focused) ?? main).focus({ preventScroll: true });
  const place = document.getElementById(url.hash.slice(1));
  if (place) place.scrollIntoView();
  else scrollTo(0, 0);
}

// Replaces a link with the part of its page that `data-part` names.
export async function loadPart(part) {
  const waiting = [...part.childNodes];
  const link = part.querySelector("a");
  if (!link || "loaded" in part.dataset) return;
  const bar = document.createElement("progress");
  bar.ariaLabel = "Progress";
  part.replaceChildren(bar, "Cross-validating every model…");
  loading = new AbortController();
  try {
    const { page } = await fetchPage(link.href, { signal: loading.signal }, ({ done, total }) => {
      bar.value = done / total;
    });
    const found = page.getElementById(part.dataset.part);
    if (!found) return part.replaceChildren(page.querySelector("[role=alert]"), ...waiting);
    part.replaceChildren(found);
    part.dataset.loaded = "";
    for (const row of found.querySelectorAll("[data-name]")) {
      row.classList.toggle("highlighted", row.dataset.name === part.dataset.highlight);
    }
  } catch {
    part.replaceChildren(...waiting);
  }
}

addEventListener("popstate", () => address() !== shownAddress && location.reload());
