/**
 * Runs in the page: ids on hover, a search for ids, a legend that singles out a group, and a
 * panel for the point that was clicked on. `point-panel.ts` describes the data that it reads.
 */
export const PAGE_SCRIPT = `
const element = (id) => document.getElementById(id);
const [map, tip, search, matches, marks, panel] =
  ["map", "tip", "search", "matches", "marks", "panel"].map(element);
const related = JSON.parse(element("related").textContent);
const circles = [...map.querySelectorAll("circle")];
const keys = [...document.querySelectorAll("#legend button")];
const REACH = 14;
let hovered, chosen;

const placeOf = (circle) => [circle.cx.baseVal.value, circle.cy.baseVal.value];

function point(circle) {
  hovered?.classList.remove("hovered");
  hovered = circle;
  tip.hidden = !circle;
  if (!circle) return;
  circle.classList.add("hovered");
  if (circle.nextSibling !== marks) marks.before(circle);
  tip.firstChild.textContent = circle.dataset.id;
  tip.lastChild.textContent = circle.dataset.detail;
  const [x, y] = placeOf(circle);
  const { width, height } = map.viewBox.baseVal;
  tip.style.left = (100 * x) / width + "%";
  tip.style.top = (100 * y) / height + "%";
  tip.classList.toggle("left", x > width / 2);
}

function hover({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM().inverse());
  let [nearest, least] = [undefined, REACH];
  for (const circle of circles) {
    const distance = Math.hypot(circle.cx.baseVal.value - x, circle.cy.baseVal.value - y);
    if (distance < least && !circle.classList.contains("faded")) [nearest, least] = [circle, distance];
  }
  point(nearest);
}

function filter() {
  const text = search.value.trim().toLowerCase();
  const idOf = (circle) => circle.dataset.id.toLowerCase();
  const isShown = (circle) =>
    idOf(circle).includes(text) && (!chosen || circle.dataset.group === chosen.dataset.group);
  for (const circle of circles) circle.classList.toggle("faded", !isShown(circle));
  for (const key of keys) key.setAttribute("aria-pressed", key === chosen);
  const shown = circles.filter(isShown);
  matches.textContent = text ? shown.length + " found" : "";
  point(text ? (shown.find((circle) => idOf(circle) === text) ?? shown[0]) : undefined);
}

function unpack(text, size, read) {
  const view = new DataView(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer);
  return Array.from({ length: view.byteLength / size }, (_, k) => view[read](size * k, true));
}
const [similar, neighbours] = [related.similar, related.neighbours ?? ""].map((text) =>
  unpack(text, 2, "getUint16"));
const percents = unpack(related.percents, 1, "getInt8");

function mark(kind, path) {
  const shape = document.createElementNS(map.namespaceURI, "path");
  shape.setAttribute("class", kind);
  shape.setAttribute("d", path);
  marks.append(shape);
}

function ring(kind, circle) {
  const [[x, y], r] = [placeOf(circle), circle.r.baseVal.value + (kind === "neighbour" ? 1 : 4)];
  mark(kind, ["M", x - r, y, "a", r, r, 0, 1, 0, 2 * r, 0, "a", r, r, 0, 1, 0, -2 * r, 0].join(" "));
}

function entry(number, score) {
  const circle = circles[number];
  const [item, name, detail] = ["li", circle ? "button" : "span", "small"].map((tag) =>
    document.createElement(tag));
  name.textContent = circle ? circle.dataset.id : related.unmapped[number - circles.length];
  detail.textContent = circle ? [score, circle.dataset.detail].filter(Boolean).join(" · ") : "not on the map";
  item.append(name, detail);
  if (!circle) return item;
  name.addEventListener("click", () => select(circle));
  name.addEventListener("pointerenter", () => point(circle));
  name.addEventListener("pointerleave", () => point(undefined));
  return item;
}

function listNeighbours(circle, number) {
  const first = related.listed.slice(0, number).reduce((sum, count) => sum + count, 0);
  const listed = neighbours.slice(first, first + related.listed[number]);
  const degree = related.degrees[number];
  element("degree").textContent =
    listed.length < degree ? listed.length + " of " + degree.toLocaleString("en") : degree;
  element("neighbours").replaceChildren(...listed.map((other) => entry(other)));
  for (const other of listed.flatMap((other) => circles[other] ?? [])) {
    mark("edge", ["M", ...placeOf(circle), "L", ...placeOf(other)].join(" "));
    ring("neighbour", other);
  }
}

function select(circle) {
  marks.replaceChildren();
  panel.hidden = !circle;
  map.classList.toggle("focused", !!circle);
  if (!circle) return;
  const number = circles.indexOf(circle);
  element("selected").textContent = circle.dataset.id;
  element("detail").textContent = circle.dataset.detail;
  if (related.degrees) listNeighbours(circle, number);
  const first = number * related.count;
  const alike = similar.slice(first, first + related.count);
  element("similar").replaceChildren(
    ...alike.map((other, k) => entry(other, (percents[first + k] / 100).toFixed(2))));
  for (const other of alike) ring("alike", circles[other]);
  ring("selected", circle);
  point(circle);
}

map.addEventListener("click", () => select(hovered));
search.addEventListener("keydown", ({ key }) => key === "Enter" && select(hovered));
document.addEventListener("keydown", ({ key }) => key === "Escape" && select(undefined));
map.addEventListener("pointermove", hover);
map.addEventListener("pointerdown", hover);
map.addEventListener("mouseleave", () => point(undefined));
search.addEventListener("input", filter);
for (const key of keys) {
  key.addEventListener("click", () => {
    chosen = key === chosen ? undefined : key;
    filter();
  });
}
`;
