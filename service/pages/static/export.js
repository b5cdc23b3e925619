// Taking things away from a page: text to the clipboard, plots to files.
const PNG_SCALE = 3;

export async function copy(button) {
  const text = document.getElementById(button.dataset.copy).textContent;
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    copied = copyBySelection(text); // a page served over plain HTTP has no clipboard
    button.focus();
  }
  button.setAttribute("aria-live", "polite");
  button.textContent = copied ? "Copied" : "Select it and copy";
  setTimeout(() => (button.textContent = "Copy"), 2500);
}

function copyBySelection(text) {
  const area = Object.assign(document.createElement("textarea"), { value: text });
  area.style.position = "fixed";
  document.body.append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  return copied;
}

export async function savePlot(figure, kind) {
  const svg = figure.querySelector("svg").cloneNode(true);
  for (const link of svg.querySelectorAll("a")) {
    link.setAttribute("href", new URL(link.getAttribute("href"), location.href));
  }
  const drawing = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const file = kind === "png" ? await asPng(drawing) : drawing;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `natmort-${figure.dataset.filename}.${kind}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function asPng(drawing) {
  const image = new Image();
  image.src = URL.createObjectURL(drawing);
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = image.width * PNG_SCALE;
  canvas.height = image.height * PNG_SCALE;
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}
