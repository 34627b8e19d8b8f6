/** Runs in the page: ids on hover, a search for ids, and a legend that singles out a group. */
export const PAGE_SCRIPT = `
const [map, tip, search, matches] = ["map", "tip", "search", "matches"].map((id) =>
  document.getElementById(id));
const circles = [...map.querySelectorAll("circle")];
const keys = [...document.querySelectorAll("#legend button")];
const REACH = 14;
let hovered, chosen;

function point(circle) {
  hovered?.classList.remove("hovered");
  hovered = circle;
  tip.hidden = !circle;
  if (!circle) return;
  circle.classList.add("hovered");
  if (circle.nextSibling) map.append(circle);
  tip.firstChild.textContent = circle.dataset.id;
  tip.lastChild.textContent = circle.dataset.detail;
  const [x, y] = [circle.cx.baseVal.value, circle.cy.baseVal.value];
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
