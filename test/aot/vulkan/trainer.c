/*
 * Trains a method's bundle on each graph file in turn, and then embeds the last with a model that
 * was opened from the saved weights. Prints a line for each result or error. A failed step is tried again.
 */
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

static int failed(int status) { return status && printf("%s\n", model_error()); }

static void *take(FILE *file, size_t words) {
  void *values = malloc(4 * words + 1);
  if (fread(values, 4, words, file) != words) abort();
  return values;
}

static int set_graph(model_model *model, const char *path) {
  FILE *file = fopen(path, "rb");
  int32_t *counts = take(file, 5);
  ArcgradGraph graph = {.nodes = counts[0], .columns = counts[1], .edges = counts[2], .graphs = counts[3]};
  graph.features = take(file, graph.nodes * graph.columns);
  graph.source = take(file, graph.edges);
  graph.target = take(file, graph.edges);
  graph.graph_of_node = graph.graphs ? take(file, graph.nodes) : NULL;
#ifdef HAS_EDGE_FEATURES
  return model_set_graph(model, &graph, take(file, graph.edges * counts[4]));
#else
  return model_set_graph(model, &graph);
#endif
}

static void embed(model_model *model) {
  ArcgradTensor z;
  if (failed(model_embed(model, &z))) return;
  for (int64_t at = 0; at < z.count; at++) printf("%c%.9g", at ? ',' : '[', z.floats[at]);
  puts("]");
}

int main(int count, char **paths) {
  model_model *model = model_open("weights.safetensors", 1);
  if (failed(!model)) return 0;
  for (int k = 1; k < count && !failed(set_graph(model, paths[k])); k++) {
    float loss;
    for (int step = 0; step < 2; step++) {
      if (!failed(model_step(model, &loss)) || !failed(model_step(model, &loss))) printf("[%.9g]\n", loss);
    }
    embed(model);
  }
  int is_saved = !failed(model_save(model, "trained.safetensors"));
  model_close(model);
  if (!is_saved) return 0;
  model = model_open("trained.safetensors", 1);
  if (!failed(!model) && !failed(set_graph(model, paths[count - 1]))) embed(model);
  model_close(model);
}
