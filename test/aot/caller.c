/* Calls the bundle of programs.ts, and prints a line for each result or error. */
#include <stdio.h>
#include <stdlib.h>

#include "graph.h"
#include "model.h"

static void show(int status, const ArcgradTensor *result) {
  if (status) {
    printf("%s\n", model_error());
    return;
  }
  for (int64_t at = 0; result && at < result->count; at++) printf("%c%.9g", at ? ',' : '[', result->floats[at]);
  printf(result ? "]\n" : "fine\n");
}

static int flip(void *context, const ArcgradTensor *inputs, ArcgradTensor *outputs) {
  for (int64_t at = 0; at < inputs->count; at++) outputs->floats[at] = inputs->floats[inputs->count - 1 - at];
  return *(int *)context;
}

int main(int count, char **paths) {
  model_model *model = model_open("weights.safetensors", 2);
  ArcgradTensor results[2];
  show(model_embed(model, results), NULL);
  show(model_set_graph(model, &small) || model_embed(model, results), results);
  show(model_set_graph(model, &large) || model_step(model, NULL) || model_step(model, NULL), NULL);
  show(model_save(model, "trained.safetensors"), NULL);

  ArcgradGraph wrong = large;
  wrong.nodes = small.nodes, wrong.entries = 0;
  show(model_set_graph(model, &wrong), NULL);
  wrong = small, wrong.columns = 3;
  show(model_set_graph(model, &wrong), NULL);
  show(model_embed(model, results), results);

  int failure = 0;
  model_set_scale_error_(model, (float[]){2});
  model_set_values(model, (float[]){1, 2, 3}, 3);
  model_set_bin(model, (int32_t[]){0, 0, 2}, 3);
  show(model_set_bins(model, 4) || model_histogram(model, results), NULL);
  show(model_on_flip(model, flip, &failure) || model_histogram(model, results), results);
  failure = 7;
  show(model_histogram(model, results), NULL);
  show(model_set_bins(model, 2) || model_histogram(model, results), NULL);
  show(model_set_values(model, (float[]){1}, 1) || model_histogram(model, results), NULL);
  model_close(model);

  for (int k = 1; k < count; k++) {
    model = model_open(paths[k], 1);
    show(!model, NULL);
    model_close(model);
  }
}
