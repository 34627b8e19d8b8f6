import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { JsonText } from "../../../src/data/reading/json-graphs/json-text.js";
import { isWellFormed } from "../../../src/data/reading/molecules/smiles-syntax.js";
import { denseRows, pickle } from "../../data/sample-files.js";
import { expectRefusal } from "../../data/user-files.js";
import { loadWritten, summary } from "../support.js";
import { arcsOf, featureNames, MIXED_GRAPHML, NESTED_GML, rolesOf } from "./support.js";

const load = (content, options) => loadWritten({ g: content }, options);
const loadJson = (document, options) => load(JSON.stringify(document), options);
const links = (...pairs) => pairs.map(([source, target]) => ({ source, target }));
const many = (count, item) => Array.from({ length: count }, (_, k) => item(k));

describe("GraphML", () => {
  test("has a direction for each edge and for each nested graph", async () => {
    const dataset = await load(MIXED_GRAPHML, { directed: true });
    expect(arcsOf(dataset)).toEqual(["a>b", "a>c", "b>c", "c>a", "c>b"]);
    expect(dataset.warnings).toEqual([expect.stringMatching(/^Hyperedges dropped from .*: 1\./)]);
    const earlier = await load(MIXED_GRAPHML, {
      directed: true,
      rules: "1.0",
      weightColumn: "none",
    });
    expect(arcsOf(earlier)).toEqual(["a>b", "b>c", "c>a"]);
  });

  test("has keys and defaults for each domain, and graph-tool's vectors", async () => {
    expect(summary(await load(MIXED_GRAPHML))).toMatchObject({
      edges: ["0-1:4", "0-2:2", "1-2:2"],
      features: ["7,3,-0.5", "8,5,6", "9,1,2"],
    });
  });

  test("leaves the direction to the flag where it states none", async () => {
    const text = '<graphml><graph><edge source="a" target="b"/></graph></graphml>';
    expect(arcsOf(await load(text, { directed: true }))).toEqual(["a>b"]);
  });
});

test("GML has the entities of HTML, and nested lists", async () => {
  const dataset = await load(NESTED_GML);
  expect([dataset.nodeIds, featureNames(dataset)]).toEqual([
    ["René &lt;", "Zoë &constructor;"],
    ["body.mass"],
  ]);
  expect(dataset.notes).toContain(
    'Attributes of nodes left out because they describe a drawing: "graphics".',
  );
  const earlier = await load(NESTED_GML, { rules: "1.0" });
  expect([earlier.nodeIds[0], featureNames(earlier)]).toEqual(["Ren&eacute; &lt;", []]);
});

describe("the ends of a JSON graph", () => {
  const named = (key, ...values) => values.map((value) => ({ [key]: value }));
  const PATH = links([0, 1], [1, 2]);

  test.each([
    ["ids in any order", named("id", 2, 0, 1), PATH, ["0>1", "1>2"]],
    ["positions, though a name is a number", named("name", "a", "2", "c"), PATH, ["2>c", "a>2"]],
    ["positions, beside ids", named("id", 70, 80, 90), PATH, ["70>80", "80>90"]],
    ["positions, where names repeat", named("name", "a", "a", "b"), PATH, ["0>1", "1>2"]],
    ["another id", named("node_id", 2, 1, 0), PATH, ["0>1", "1>2"]],
    ["any text", named("title", "x", "y"), links(["y", "x"]), ["y>x"]],
    ["ids, and a few more", named("id", "x", "y"), links(["y", "x"], ["x", "z"]), ["x>z", "y>x"]],
  ])("are %s", async (_, nodes, edges, arcs) => {
    const dataset = await loadJson({ nodes, edges }, { directed: true });
    expect(arcsOf(dataset)).toEqual(arcs);
    expect((await loadJson({ nodes, edges })).warnings).toEqual([]);
  });

  test.each([
    [named("id", "2", "0", "1"), ["0>1", "1>2"], ["0>1", "2>0"]],
    [named("id", 1, 2, 3), ["0>1", "1>2"], ["1>2", "2>3"]],
  ])(
    "that could be ids or positions get a warning, which a flag settles",
    async (nodes, byId, byPosition) => {
      expect((await loadJson({ nodes, links: PATH })).warnings).toEqual([
        expect.stringContaining("--id-column id or --id-column none"),
      ]);
      for (const [idColumn, arcs] of Object.entries({ id: byId, none: byPosition })) {
        const dataset = await loadJson({ nodes, links: PATH }, { idColumn, directed: true });
        expect(arcsOf(dataset)).toEqual(arcs);
        expect(dataset.warnings.join()).not.toContain("--id-column");
      }
    },
  );

  test("that match nothing are refused", () =>
    expectRefusal(
      loadJson({ nodes: named("id", "a"), links: links(["p", "q"]) }),
      /neither ids nor.*--id-column/,
    ));

  test("may be named by flags", async () => {
    const document = { nodes: ["a", "b"], links: [{ who: "a", whom: "b" }] };
    await expectRefusal(loadJson(document), /--source-column and --target-column/);
    const flags = { sourceColumn: "whom", targetColumn: "who", directed: true };
    expect(arcsOf(await loadJson(document, flags))).toEqual(["b>a"]);
  });

  test("have a direction for each edge", async () => {
    const edges = [...links(["a", "b"]), { source: "b", target: "c", undirected: true }];
    expect(arcsOf(await loadJson({ nodes: [..."abc"], edges }, { directed: true }))).toEqual([
      "a>b",
      "b>c",
      "c>b",
    ]);
  });
});

test.each([undefined, 1])(
  "a long list is parsed in batches, whatever its strings and items hold",
  (indent) => {
    const list = many(4000, (id) => ({
      id,
      text: ',{"id"'.repeat(id % 3),
      inner: many(id % 4, (k) => ({ id: k })),
    }));
    expect([...JsonText.of("g", JSON.stringify(list, null, indent), String).items()]).toEqual(list);
  },
);

test("an accent that is escaped apart from its letter is composed", async () => {
  const text = String.raw`{"nodes":["Zoe\u0308","\\u0308"],"links":[["Zo\u00eb","\\u0308"]]}`;
  expect((await load(text)).nodeIds).toEqual(["Zoë", String.raw`\u0308`]);
});

test("a list of records is a table, of edges or of nodes", async () => {
  const ratings = [1, 2, 3].flatMap((user_id) => [1, 2].map((item_id) => ({ user_id, item_id })));
  const typed = await loadWritten({ "r.json": JSON.stringify(ratings) });
  expect(typed.types.nodes.map(({ count }) => count)).toEqual([3, 2]);
  const files = {
    "e.json": '[["a","b"],["b","c"]]',
    "n.json": '[{"id":"a","age":1},{"id":"b","age":NaN},{"id":"c","age":3}]',
  };
  const dataset = await loadWritten(files, { nodes: "n.json" });
  expect([arcsOf(dataset).length, featureNames(dataset)]).toEqual([4, ["age"]]);
});

test("nested properties become columns, or get a note", async () => {
  const node = (id) => ({
    id,
    properties: { group: "ab"[id % 2] },
    body: { mass: id },
    jobs: [{ year: 1 }],
  });
  const document = { nodes: many(4, node), links: links([0, 1]) };
  const dataset = await loadJson(document);
  expect(rolesOf(dataset, "nodes")).toEqual({ group: "label", "body.mass": "feature" });
  expect(dataset.notes).toContain(
    'Attributes of nodes left out because they are not plain values: "jobs".',
  );
  expect(rolesOf(await loadJson(document, { rules: "1.0" }), "nodes")).toEqual({});
});

describe("SMILES", () => {
  test.each([
    "CC(C",
    "CC)C(",
    "=CC",
    "C()C",
    "C((C))C",
    "(C)C",
    "C==C",
    "C(=)C",
    "CC[",
    "C?C",
    "C-,=C",
    "C.",
  ])("%s is not well formed", (text) => expect(isWellFormed(text)).toBe(false));

  test.each(["C(=O)([O-])/C=C\\Cl", "C%12CC=%12.[Na+]", "[Fe]1<-NCCN->1", "C(.O)C", "*CC* name"])(
    "%s is well formed",
    (text) => expect(isWellFormed(text)).toBe(true),
  );

  test("dative bonds are edges, and an open branch is no molecule", async () => {
    const sizes = async (options) => {
      const { graph } = await load("smiles\n[H]N->[Pt](Cl)<-N\nCC(C\nC\n", options);
      return [graph.graphs, graph.source.length / 2];
    };
    expect([await sizes(), await sizes({ rules: "1.0" })]).toEqual([
      [2, 3],
      [3, 3],
    ]);
  });

  test("a * leaves the other atoms their hydrogens", async () => {
    const rows = denseRows((await load("smiles\n*CO\nCCO\n")).graph.features);
    expect(rows.slice(1, 3)).toEqual(rows.slice(4));
  });
});

const sharedTwice = (levels) => `]q\0${"h\0\x86q\0".repeat(levels)}`;
const withNodeValue = (value) =>
  pickle(`cnetworkx.classes.graph\nGraph\n)\x81}(U\x05_node}K\0}U\x01x${value}ssU\x04_adj}K\0}sub`);
const defaults = many(5000, (k) => `<key id="${k}" for="node"><default>1</default></key>`).join("");

test.each([
  [/line 1: it nests deeper than the limit/, gzipSync("[".repeat(1e6))],
  [
    /line 2: it nests deeper than the limit/,
    `{"nodes":[],"links":[],\n"x":${"[".repeat(200)}${"]".repeat(200)}}`,
  ],
  [/record here is over the limit/, `{"nodes":[{"id":1,"x":"${"a".repeat(9e6)}"}],"links":[]}`],
  [/declares 100001 nodes/, JSON.stringify({ nodes: many(100_001, () => ({})), links: [] })],
  [/line 3: it is not valid JSON/, '{"nodes":[\n{"id":1},\n{"id":2,}],"links":[]}'],
  [/line 1: it is not valid JSON/, '{"nodes":[1,],"links":[]}'],
  [/line 1: it is not valid JSON/, '{"nodes":[1],"links":[],"x":{}'],
  [/nodes\[1\]: the node "1" is listed twice/, '{"nodes":[1,1],"links":[]}'],
  [/holds several graphs/, JSON.stringify({ graphs: many(2, () => ({ nodes: [], edges: [] })) })],
  [
    /exceed the limit/,
    `<graphml>${defaults}<graph>${many(20_000, (k) => `<node id="${k}"/>`).join("")}</graph></graphml>`,
  ],
  [
    /gaps and defaults/,
    JSON.stringify({ nodes: many(5000, (id) => ({ id, [`a${id}`]: 1 })), links: [] }),
  ],
  [/limit of length/, JSON.stringify({ nodes: [{ ["a".repeat(20_000)]: [1, 2] }], links: [] })],
  [/expands over the limit/, withNodeValue(sharedTwice(60))],
  [/contains itself/, withNodeValue("]q\0h\0a")],
])("a limit or a fault is named: %s", (message, content) => expectRefusal(load(content), message));
