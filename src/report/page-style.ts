export const PAGE_STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2130; --soft: #5f6878;
  --rule: #e3e6eb; --accent: #3b6fd4; --muted: #b4bbc7; --warn: #fff3e0; --warn-rule: #e08a12; }
@media (prefers-color-scheme: dark) {
  :root { --page: #13161c; --card: #1c2029; --ink: #e8ebf0; --soft: #9ba4b4; --rule: #2e3441;
    --accent: #6b9af2; --muted: #566073; --warn: #382a12; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 28px 20px; max-width: 1280px; background: var(--page);
  color: var(--ink); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 0; font-size: 16px; }
p { margin: 2px 0 12px; color: var(--soft); }
main { display: grid; grid-template-columns: minmax(0, 5fr) minmax(0, 3fr); gap: 16px;
  margin-top: 16px; align-items: start; }
.column { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; }
@media (max-width: 860px) {
  main { grid-template-columns: minmax(0, 1fr); }
  .column { display: contents; }
  #notes { order: 1; }
}
section { padding: 16px 18px; background: var(--card); border: 1px solid var(--rule);
  border-radius: 10px; }
section p { font-size: 13px; }
.warning { margin: 12px 0 0; padding: 12px 16px; color: var(--ink); background: var(--warn);
  border-left: 4px solid var(--warn-rule); border-radius: 6px; }
.heading { display: flex; flex-wrap: wrap; gap: 10px; align-items: center; }
.heading h2 { flex: 1 0 auto; }
input { padding: 5px 10px; font: inherit; font-size: 13px; color: inherit; background: none;
  border: 1px solid var(--muted); border-radius: 6px; }
svg { display: block; width: 100%; }
svg text { fill: var(--soft); font-size: 12px; }
.rule { stroke: var(--rule); }
.band { fill: var(--accent); opacity: 0.2; }
.line { fill: none; stroke: var(--accent); stroke-width: 2; stroke-linejoin: round;
  stroke-linecap: round; }
.plot { position: relative; }
circle { fill-opacity: 0.8; }
circle.faded { fill-opacity: 0.07; }
circle.hovered { fill-opacity: 1; stroke: var(--ink); stroke-width: 2; }
.focused circle:not(.faded, .hovered) { fill-opacity: 0.35; }
#marks { fill: none; stroke: var(--ink); pointer-events: none; }
#marks .edge { opacity: 0.45; }
#marks .neighbour { stroke-width: 1.5; }
#marks .alike { stroke: var(--warn-rule); stroke-width: 2; }
#marks .selected { stroke-width: 3; }
#panel { margin-top: 12px; padding-top: 10px; font-size: 13px; border-top: 1px solid var(--rule); }
#panel > b { margin-right: 8px; font-size: 15px; }
#panel > div { display: flex; flex-wrap: wrap; gap: 8px 24px; }
#panel > div > div { flex: 1 1 220px; }
#panel h3 { margin: 8px 0 0; font-size: 13px; }
#panel h3::before { content: "○ "; }
#panel h3.alike::before { color: var(--warn-rule); }
#panel ul { margin: 2px 0 0; padding: 0; max-height: 180px; overflow-y: auto; list-style: none; }
#panel small { white-space: normal; font-weight: normal; }
#panel li small { margin-left: 8px; }
#panel button { padding: 1px 0; font: inherit; text-align: left; color: var(--accent);
  background: none; border: 0; cursor: pointer; }
#panel button:hover { text-decoration: underline; }
#tip { position: absolute; width: max-content; max-width: 45%; padding: 5px 10px; font-size: 13px;
  color: var(--card); background: var(--ink); border-radius: 6px; pointer-events: none;
  transform: translate(12px, -50%); }
#tip.left { transform: translate(calc(-100% - 12px), -50%); }
#tip span { display: block; }
#legend { display: flex; flex-wrap: wrap; gap: 4px; align-items: center; margin-top: 8px;
  font-size: 13px; }
#legend em { margin-right: 4px; color: var(--soft); font-style: normal; }
#legend button { display: flex; gap: 6px; align-items: center; padding: 3px 9px; font: inherit;
  color: inherit; background: none; border: 1px solid var(--rule); border-radius: 14px;
  cursor: pointer; }
#legend button:hover, #legend [aria-pressed="true"] { border-color: var(--ink); }
#legend i { flex: none; width: 10px; height: 10px; border-radius: 50%; }
small { color: var(--soft); font-size: 12px; white-space: nowrap; }
.scores { display: grid; grid-template-columns: auto 1fr auto; gap: 8px 12px; align-items: center;
  margin-bottom: 12px; }
.scores b { font-variant-numeric: tabular-nums; text-align: right; }
.bar { height: 14px; background: var(--page); border-radius: 4px; }
.bar div { height: 100%; background: var(--muted); border-radius: 4px; }
.bar.trained div { background: var(--accent); }
.bar { position: relative; }
.bar i { position: absolute; top: 6px; height: 2px; background: var(--ink); }
.comparison { display: grid; gap: 16px; margin-top: 16px; }
table { width: 100%; margin-top: 8px; font-size: 13px; border-collapse: collapse; }
th, td { padding: 5px 12px 5px 0; text-align: left; border-top: 1px solid var(--rule);
  font-variant-numeric: tabular-nums; }
th { color: var(--soft); font-weight: normal; border: 0; }
dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: 3px 16px; margin: 8px 0 0;
  font-size: 13px; }
dt { color: var(--soft); }
dd { margin: 0; }
ul { margin: 8px 0 0; padding-left: 18px; font-size: 13px; }
`;
