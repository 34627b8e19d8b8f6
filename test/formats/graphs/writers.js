// Writes a graph `{ names, source, target, weight }` in each layout of GraphML, GML, JSON and pickles.
const escaped = (text) => text.replace(/[<&"]|[^ -~]/gu, (mark) => `&#${mark.codePointAt(0)};`);
const mapEdges = ({ source, target, weight }, write) =>
  source.map((from, edge) => write(from, target[edge], weight[edge], edge));

function graphml(graph, ids = graph.names.map(escaped), content = () => "") {
  const nodes = ids.map((id, node) => `<node id="${id}">${content(node)}</node>\n`);
  const edge = (from, to, weight) =>
    `<edge source="${ids[from]}" target="${ids[to]}"><data key="w">${weight}</data></edge>\n`;
  const keys =
    '<key id="w" for="edge" attr.name="weight"/><key id="g" for="node" yfiles.type="nodegraphics"/>';
  const body = nodes.join("") + mapEdges(graph, edge).join("");
  return { "g.graphml": `<graphml>${keys}<graph edgedefault="directed">${body}</graph></graphml>` };
}

const yed = (graph) =>
  graphml(
    graph,
    graph.names.map((_, node) => `n${node}`),
    (node) =>
      `<data key="g"><y:ShapeNode><y:NodeLabel>${escaped(graph.names[node])}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>`,
  );

function gml(graph) {
  const label = (name) => escaped(name).replaceAll("&#235;", "&euml;");
  const nodes = graph.names.map((name, node) => `node [ id ${node} label "${label(name)}" ]\n`);
  const edge = (from, to, weight) => `edge [ source ${from} target ${to} weight ${weight} ]\n`;
  return { "g.gml": `graph [ directed 1\n${nodes.join("")}${mapEdges(graph, edge).join("")}]\n` };
}

function neighboursOf(graph) {
  const lists = graph.names.map(() => []);
  mapEdges(graph, (from, to, weight) => lists[from].push([to, weight]));
  return lists;
}

function pickle(graph) {
  const counted = (opcode, bytes) =>
    opcode +
    Buffer.from(Uint32Array.of(bytes.length).buffer).toString("latin1") +
    bytes.toString("latin1");
  const text = (value) => counted("X", Buffer.from(value));
  const float = (value) =>
    `G${Buffer.from(Float64Array.of(value).buffer).reverse().toString("latin1")}`;
  const dict = (items) => `}(${items.join("")}u`;
  const [keys, weightKey] = [graph.names.map(text), text("weight")];
  const neighbours = (list) =>
    dict([...new Map(list)].map(([to, weight]) => keys[to] + dict([weightKey, float(weight)])));
  const adjacency = neighboursOf(graph).map((list, node) => keys[node] + neighbours(list));
  const state = dict([
    text("_node"),
    dict(keys.map((key) => `${key}}`)),
    text("_adj"),
    dict(adjacency),
  ]);
  return {
    "g.pkl": Buffer.from(`\x80\x02cnetworkx.classes.digraph\nDiGraph\n)\x81${state}b.`, "latin1"),
  };
}

/** Each takes the names, the edges as `{ source, target, weight }` with names as ends, and the graph. */
const JSON_LAYOUTS = {
  "node-link": (names, links) => ({ directed: true, nodes: names.map((id) => ({ id })), links }),
  "d3 by position": (names, _, graph) => ({
    nodes: names.map((name) => ({ name })),
    links: mapEdges(graph, (source, target, value) => ({ source, target, value })),
  }),
  "d3 after a simulation": (names, links) => ({
    links: links.map(({ source, target, weight }, index) => ({
      source: { id: source },
      target: { id: target },
      weight,
      index,
    })),
    nodes: names.map((id, index) => ({ id, index, x: index, y: 0, vx: 0, vy: 0 })),
  }),
  "ends by name": (names, edges) => ({
    nodes: names.map((name, node) => ({ id: node + 1, name })),
    edges,
  }),
  "vis.js": (names, links) => ({
    nodes: names.map((id) => ({ id, font: { size: 9 } })),
    edges: links.map(({ source, target, weight }) => ({ from: source, to: target, value: weight })),
  }),
  graphology: (names, links) => ({
    options: { type: "mixed" },
    nodes: names.map((key, id) => ({ key, attributes: { id } })),
    edges: links.map(({ weight, ...ends }, key) => ({
      key,
      ...ends,
      attributes: { weight, source: "web" },
    })),
  }),
  Cytoscape: (names, links) => ({
    elements: {
      nodes: names.map((id) => ({ data: { id } })),
      edges: links.map((data) => ({ data })),
    },
  }),
  "Cytoscape's list": (names, links) =>
    [...links, ...names.map((id) => ({ id }))].map((data) => ({ data })),
  JGF: (names, links) => ({
    graphs: [
      {
        nodes: Object.fromEntries(names.map((id) => [id, {}])),
        edges: links.map(({ weight, ...ends }) => ({ ...ends, metadata: { weight } })),
      },
    ],
  }),
  adjacency: (names, _, graph) => ({
    nodes: names.map((id) => ({ id })),
    adjacency: neighboursOf(graph).map((list) =>
      list.map(([to, weight]) => ({ id: names[to], weight })),
    ),
  }),
  "dict of dicts": (names, _, graph) =>
    Object.fromEntries(
      neighboursOf(graph).map((list, node) => [
        names[node],
        Object.fromEntries(list.map(([to, weight]) => [names[to], { weight }])),
      ]),
    ),
  tuples: (nodes, links) => ({ nodes, edges: links.map(Object.values) }),
  records: (_, links) => links,
};

const json = (layout) => (graph) => {
  const { names } = graph;
  const links = mapEdges(graph, (from, to, weight) => ({
    source: names[from],
    target: names[to],
    weight,
  }));
  return { "g.json": JSON.stringify(layout(names, links, graph)) };
};

export const GRAPH_WRITERS = [
  { format: "GraphML", write: graphml, ids: "names" },
  { format: "yEd", write: yed, ids: "names" },
  { format: "GML", write: gml, ids: "names" },
  { format: "pickle", write: pickle, ids: "names" },
  ...Object.entries(JSON_LAYOUTS).map(([name, layout]) => ({
    format: `JSON, ${name}`,
    write: json(layout),
    ids: name === "ends by name" ? 1 : "names",
    onlyEdges: name === "records",
  })),
];
