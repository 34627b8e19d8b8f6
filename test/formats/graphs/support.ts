import { fileURLToPath } from "node:url";
import { idsOf } from "../../../src/data/core/dataset.js";

export const graphFixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

export function arcsOf(dataset) {
  const [ids, { source, target }] = [idsOf(dataset), dataset.graph];
  return Array.from(source, (from, edge) => `${ids[from]}>${ids[target[edge]]}`).sort();
}

export const featureNames = ({ featureSchema }) => featureSchema.columns.map(({ name }) => name);

export const rolesOf = ({ columnRoles }, of) =>
  Object.fromEntries(
    columnRoles.filter((role) => role.of === of).map(({ column, role }) => [column, role]),
  );

/** What the specifications allow and networkx does not write. */
export const MIXED_GRAPHML = `<graphml xmlns:y="y">
<key id="k" for="node" attr.name="age"><default>7</default></key>
<key id="k" for="edge" attr.name="weight" attr.type="double"><default>2</default></key>
<key id="v" for="node" attr.name="x" attr.type="vector_float"/>
<graph edgedefault="directed">
<node id="a"><port name="p"><data key="k">99</data></port><data key="v">0x1.8p+1, -0x1p-1</data></node>
<node id="b"><graph edgedefault="undirected">
  <node id="c"><data key="k">9</data><data key="v">1, 2</data></node><edge source="c" target="a"/>
</graph><data key="k">8</data><data key="v">5, 6</data></node>
<edge source="a" target="b" sourceport="p"><data key="k">0x1p+2</data></edge>
<edge source="b" target="c" directed="0"/>
<hyperedge><endpoint node="a"/><endpoint node="b"/></hyperedge>
</graph></graphml>`;

export const NESTED_GML = `graph [ # a comment
node [ id 1 label "Ren&eacute; &amp;lt;" body [ mass 3 ] graphics [ x 1 y 2 ] ]
node [ id 2 label "Zoe&#776; &constructor;" body [ mass 5 ] graphics [ x 3 y 4 ] ]
edge [ source 1 target 2 ] ]`;
