/* Shared by all bundles, so that one program can include several. */
#ifndef ARCGRAD_TYPES_1
#define ARCGRAD_TYPES_1

#define ARCGRAD_MOST_AXES 8

/* Edges are directed, so list an undirected edge both ways. Nodes count from 0. */
typedef struct {
  int32_t nodes, columns;
  /* `nodes` rows of `columns` values, or else the `entries` values of a sparse matrix. */
  const float *features;
  /* For a sparse matrix: the place of each value. NULL for a dense one. */
  int32_t entries;
  const int32_t *feature_row, *feature_column;
  int32_t edges;
  const int32_t *source, *target;
  /* One for each edge, none negative. NULL stands for 1. */
  const float *weight;
  /* For a batch: the number of graphs, and the graph of each node. NULL stands for one graph. */
  int32_t graphs;
  const int32_t *graph_of_node;
} ArcgradGraph;

/* Elements row by row, in the model's own memory. They last until the next call on the model. */
typedef struct {
  /* One of these is set. */
  float *floats;
  int32_t *ints;
  int rank;
  int64_t shape[ARCGRAD_MOST_AXES], count;
} ArcgradTensor;

/* Fills each output that has `floats`, changes no input, and returns 0 unless it fails. */
typedef int (*ArcgradHost)(void *context, const ArcgradTensor *inputs, ArcgradTensor *outputs);

#endif
