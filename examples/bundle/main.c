/*
 * npx arcgrad compile classifier.ts --target native --out classifier && make -C classifier
 * cc main.c classifier/libclassifier.a -lm -pthread -o main && ./main
 */
#include <stdio.h>

#include "classifier/classifier.h"

static int fail(void) {
  fprintf(stderr, "%s\n", classifier_error());
  return 1;
}

int main(void) {
  const float features[] = {1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1};
  const int32_t source[] = {0, 1, 2, 3}, target[] = {1, 0, 3, 2}, labels[] = {0, 0, 1, 1};
  const ArcgradGraph graph = {
      .nodes = 4, .columns = 3, .features = features, .edges = 4, .source = source, .target = target};

  classifier_model *model = classifier_open("classifier/weights.safetensors", 0);
  if (!model || classifier_set_graph(model, &graph) || classifier_set_labels(model, labels, 4)) return fail();
  for (int k = 0; k < 30; k++) {
    if (classifier_step(model, NULL)) return fail();
  }
  ArcgradTensor results[2];
  if (classifier_predict(model, results)) return fail();
  const int32_t *classes = results[1].ints;
  printf("%d %d %d %d\n", classes[0], classes[1], classes[2], classes[3]);
  classifier_close(model);
  return 0;
}
