/** The elements of index.html. */
function element<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`index.html has no ${kind.name} with the id "${id}".`);
}

export const page = {
  map: element("map", HTMLCanvasElement),
  loss: element("loss", HTMLCanvasElement),
  backend: element("backend", HTMLSelectElement),
  file: element("file", HTMLInputElement),
  again: element("again", HTMLButtonElement),
  graph: element("graph", HTMLElement),
  status: element("status", HTMLElement),
  score: element("score", HTMLElement),
  error: element("error", HTMLElement),
  hovered: element("hovered", HTMLElement),
};
