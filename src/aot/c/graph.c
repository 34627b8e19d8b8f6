/* Checks a caller's graph, and puts it in the tensors that stand for it. */
static int check_positions(const char *name, const int32_t *index, long count, int limit, const char *of) {
  if (count > 0 && !index) return refuse("graph: %s is NULL", name);
  for (long at = 0; at < count; at++) {
    if (index[at] >= 0 && index[at] < limit) continue;
    return refuse("graph: %s[%ld] is %d, which is none of the %d %s; they count from 0", name, at, index[at], limit, of);
  }
  return 0;
}

static int has_entries(const ArcgradGraph *graph) { return graph->feature_row || graph->entries; }

static long value_count(const ArcgradGraph *graph) {
  return has_entries(graph) ? graph->entries : (long)graph->nodes * graph->columns;
}

static long place_of(const ArcgradGraph *graph, long at) {
  return has_entries(graph) ? (long)graph->feature_row[at] * graph->columns + graph->feature_column[at] : at;
}

static int compare_places(const void *a, const void *b) {
  return (*(const long *)a > *(const long *)b) - (*(const long *)a < *(const long *)b);
}

static int check_entries(const ArcgradGraph *graph) {
  long count = graph->entries, twice = -1;
  if (check_positions("feature_row", graph->feature_row, count, graph->nodes, "nodes")) return -1;
  if (check_positions("feature_column", graph->feature_column, count, graph->columns, "features")) return -1;
  long *places = malloc((count + 1) * sizeof *places);
  if (!places) return refuse("graph: there is no room to check %ld entries", count);
  for (long at = 0; at < count; at++) places[at] = place_of(graph, at);
  qsort(places, count, sizeof *places, compare_places);
  for (long at = 1; at < count; at++) twice = places[at] == places[at - 1] ? places[at] : twice;
  free(places);
  if (twice < 0) return 0;
  return refuse("graph: the features list row %ld, column %ld twice; add up its values first", twice / graph->columns, twice % graph->columns);
}

static int check_graph(const ArcgradGraph *graph) {
  if (graph->nodes < 0 || graph->edges < 0 || graph->entries < 0 || graph->graphs < 0) return refuse("graph: a count is negative");
  int is_bare = !NEEDS_FEATURES && graph->columns == 0;
  if (graph->columns != FEATURES && !is_bare) {
    return refuse("graph: the model takes %d features for each node, but this graph has %d", FEATURES, graph->columns);
  }
  if (has_entries(graph) && check_entries(graph)) return -1;
  if (value_count(graph) > 0 && !graph->features) return refuse("graph: features is NULL");
  for (long at = 0, count = value_count(graph); at < count; at++) {
    if (is_finite(graph->features[at])) continue;
    return refuse("graph: node %ld has the feature value %f; fill in or drop such values", place_of(graph, at) / FEATURES, graph->features[at]);
  }
  for (long at = 0; graph->weight && at < graph->edges; at++) {
    if (is_finite(graph->weight[at]) && graph->weight[at] >= 0) continue;
    return refuse("graph: weight[%ld] is %f; weights must be finite, 0 or more", at, graph->weight[at]);
  }
  const int32_t *owners = graph->graph_of_node;
  if (!owners && graph->graphs > 1) return refuse("graph: a batch needs graph_of_node");
  if (owners && check_positions("graph_of_node", owners, graph->nodes, graph->graphs, "graphs")) return -1;
  if (check_positions("source", graph->source, graph->edges, graph->nodes, "nodes")) return -1;
  return check_positions("target", graph->target, graph->edges, graph->nodes, "nodes");
}

/* FNV-1a by words, over the edges and the features that are not 0. */
static uint32_t digest_of(const ArcgradGraph *graph) {
  uint32_t digest = 0x811c9dc5, prime = 0x01000193;
  for (long at = 0; at < graph->edges; at++) digest = (digest ^ graph->source[at]) * prime;
  for (long at = 0; at < graph->edges; at++) digest = (digest ^ graph->target[at]) * prime;
  for (long at = 0, count = value_count(graph); at < count; at++) {
    if (graph->features[at] != 0) digest = (digest ^ ((const word *)graph->features)[at]) * prime;
  }
  return digest;
}

/* The status stays 0 unless memory runs out. */
typedef struct {
  Model *model;
  int status;
} Filling;

/* A part that no program reads is passed over, and gives NULL. */
static void *fill_part(Filling *filling, const char *name, int64_t length, const void *elements) {
  int tensor = find_tensor(name, strlen(name), ROLE_GRAPH);
  if (tensor < 0 || filling->status) return NULL;
  filling->status = assign(filling->model, tensor, (int64_t[]){length, FEATURES}, elements);
  return filling->status ? NULL : filling->model->values[tensor].buffer.memory;
}

static void fill_dense(Filling *filling, const ArcgradGraph *graph) {
  float *values = fill_part(filling, "features", graph->nodes, has_entries(graph) ? NULL : graph->features);
  for (long at = 0; values && at < graph->entries; at++) values[place_of(graph, at)] = graph->features[at];
}

static void fill_sparse(Filling *filling, const ArcgradGraph *graph) {
  long count = value_count(graph), entries = 0;
  for (long at = 0; at < count; at++) entries += has_entries(graph) || graph->features[at] != 0;
  filling->model->graph_lengths[ENTRY_VARIABLE] = entries;
  float *values = fill_part(filling, "features", entries, NULL);
  int32_t *rows = fill_part(filling, "featureRow", entries, NULL);
  int32_t *columns = fill_part(filling, "featureColumn", entries, NULL);
  for (long at = 0, k = 0; k < entries; at++) {
    if (!has_entries(graph) && graph->features[at] == 0) continue;
    if (values) values[k] = graph->features[at];
    if (rows) rows[k] = place_of(graph, at) / FEATURES;
    if (columns) columns[k] = place_of(graph, at) % FEATURES;
    k++;
  }
}

static int set_largest_graph(Model *model, const ArcgradGraph *graph) {
  int *sizes = calloc(graph->graphs + 1L, sizeof *sizes), largest = 0;
  if (!sizes) return refuse("graph: there is no room to count %d graphs", graph->graphs);
  for (int node = 0; node < graph->nodes; node++) {
    int size = ++sizes[graph->graph_of_node ? graph->graph_of_node[node] : 0];
    if (size > largest) largest = size;
  }
  free(sizes);
  model->graph_lengths[LARGEST_GRAPH_VARIABLE] = largest;
  return 0;
}

static int set_graph(Model *model, const ArcgradGraph *graph) {
  if (check_graph(graph) || set_largest_graph(model, graph)) return -1;
  Filling filling = {model, 0};
  (SPARSE_FEATURES ? fill_sparse : fill_dense)(&filling, graph);
  fill_part(&filling, "source", graph->edges, graph->source);
  fill_part(&filling, "target", graph->edges, graph->target);
  fill_part(&filling, "graphOfNode", graph->nodes, graph->graph_of_node);
  float *weights = fill_part(&filling, "weight", graph->edges, graph->weight);
  for (long at = 0; weights && !graph->weight && at < graph->edges; at++) weights[at] = 1;
  model->graph_lengths[NODE_VARIABLE] = graph->nodes;
  model->graph_lengths[EDGE_VARIABLE] = graph->edges;
  model->graph_lengths[GRAPH_VARIABLE] = graph->graph_of_node ? graph->graphs : 1;
  model->graph_digest = digest_of(graph);
  model->has_graph = filling.status == 0;
  return filling.status;
}

#ifdef EDGE_FEATURES
static int set_graph_and_edge_features(Model *model, const ArcgradGraph *graph, const float *rows) {
  if (graph->edges > 0 && !rows) return refuse("graph: edge_features is NULL, but the model takes %d for each edge", EDGE_FEATURES);
  for (long at = 0; at < (long)graph->edges * EDGE_FEATURES; at++) {
    if (is_finite(rows[at])) continue;
    return refuse("graph: edge %ld has the feature value %f; fill in or drop such values", at / EDGE_FEATURES, rows[at]);
  }
  if (set_graph(model, graph)) return -1;
  int tensor = find_tensor("edgeFeatures", strlen("edgeFeatures"), ROLE_GRAPH);
  int status = assign(model, tensor, (int64_t[]){graph->edges, EDGE_FEATURES}, rows);
  model->has_graph = status == 0;
  return status;
}
#endif
