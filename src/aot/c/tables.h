/* The manifest as C. A size is the number of a formula, and the first formulas are the variables. */
typedef struct {
  int count;
  const int *items;
} List;

#define LIST(...) {sizeof((int[]){__VA_ARGS__}) / sizeof(int), (const int[]){__VA_ARGS__}}
#define EACH(item, list) \
  for (int item##_at = 0, item; item##_at < (list).count && (item = (list).items[item##_at], 1); item##_at++)

typedef struct {
  /* As it stands between the quotes in JSON. */
  const char *name;
  enum { ROLE_WORKING, ROLE_GRAPH, ROLE_INPUT, ROLE_WEIGHT, ROLE_STATE, ROLE_CONSTANT } role;
  enum { TYPE_F32, TYPE_I32, TYPE_BOOL } type;
  List axes;
  /* For an index, the length that its values stay below, and else -1. */
  int into;
  /* For a constant: its shape, its bits, and pairs of a variable and the length that it implies. */
  List shape, words, lengths;
} TensorSpec;

typedef struct {
  enum { STEP_LAUNCH, STEP_HOST, STEP_BLOCKS } kind;
  /* The kernel, the host function, or the number of following launches that make up the loop. */
  int number;
  /* A host call has its inputs and outputs here, and a loop the values that grow with a block. */
  List buffers, sizes;
  int over, start_variable, length_variable, is_triangle;
  /* The size that counts a launch's arithmetic operations, where its buffers do not show them. */
  int flops;
} StepSpec;

typedef struct {
  const char *name;
  int takes_graph, finite;
  /* That of the only graph that it suits, or -1. */
  int64_t graph_digest;
  List lengths, leaves, setup_leaves, updated, outputs, made_indices;
  int slot_count;
  const List *slots;
  /* The first `setup_count` steps run only when the data or its sizes change. */
  int setup_count, step_count;
  const StepSpec *steps;
} ProgramSpec;
