import { type Dataset, generateDataset, type Progress, train, type TrainResult } from "arcgrad";
import { drawLoss } from "./draw-loss.js";
import { drawMap, nodeAt, type Spot } from "./draw-map.js";
import { readEdgeList } from "./edge-list.js";
import { watchedGrace } from "./method.js";
import { page } from "./page.js";

const query = new URLSearchParams(location.search);
const options = { steps: Number(query.get("steps") ?? 300) };

let data: Dataset = generateDataset({ nodes: 600, classes: 5, edgesPerNode: 4, homophily: 0.85 });
let spots: Spot[] = [];
let redraw = () => {};
let running = new AbortController();

function showResult({ backend, device, stepMs, metric }: TrainResult) {
  page.status.textContent = `Done on ${backend} (${device}), at ${stepMs.toFixed(0)} ms a step.`;
  if (!metric) return;
  const [test, untrained] = [metric.test, metric.untrained].map((score) => score.toFixed(1));
  const measure = metric.name === "AUC" ? "AUC on held-out edges" : "accuracy of a linear probe";
  page.score.textContent = `${test}% ${measure}, against ${untrained}% untrained.`;
}

async function run(dataset: Dataset, signal: AbortSignal) {
  const losses: number[] = [];
  const method = watchedGrace(async (points) => {
    signal.throwIfAborted();
    redraw = () => {
      spots = drawMap(page.map, dataset, points);
      drawLoss(page.loss, losses, options.steps);
    };
    requestAnimationFrame(() => redraw());
  });
  function onStep({ step, steps, loss }: Progress) {
    losses.push(loss);
    page.status.textContent = `Step ${step} of ${steps}, loss ${loss.toFixed(3)}`;
  }
  const backend = page.backend.value === "webgpu" ? "webgpu" : "wasm";
  const result = await train(method, dataset, { backend, options, onStep });
  signal.throwIfAborted();
  showResult(result);
}

function showError(error: unknown) {
  page.error.textContent = error instanceof Error ? error.message : String(error);
}

function start() {
  running.abort();
  running = new AbortController();
  const { features, source } = data.graph;
  page.graph.textContent = `${data.name}: ${features.rows} nodes, ${source.length / 2} edges`;
  page.status.textContent = "Compiling…";
  page.score.textContent = page.error.textContent = "";
  spots = [];
  run(data, running.signal).catch((error: unknown) => {
    if (error instanceof DOMException && error.name === "AbortError") return;
    page.status.textContent = "Stopped.";
    showError(error);
  });
}

async function open(file: File | undefined) {
  if (!file) return;
  data = await readEdgeList(file);
  start();
}

page.map.addEventListener("pointermove", ({ offsetX, offsetY }) => {
  const node = nodeAt(spots, offsetX, offsetY);
  page.hovered.textContent = node < 0 ? "" : (data.nodeIds?.[node] ?? `node ${node}`);
});
page.again.addEventListener("click", start);
page.backend.addEventListener("change", start);
page.file.addEventListener("change", () => open(page.file.files?.[0]).catch(showError));
addEventListener("resize", () => redraw());
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  open(event.dataTransfer?.files[0]).catch(showError);
});

const hasWebGpu = Boolean(await navigator.gpu?.requestAdapter());
page.backend.options[0].disabled = !hasWebGpu;
page.backend.value = hasWebGpu ? "webgpu" : "wasm";
start();
