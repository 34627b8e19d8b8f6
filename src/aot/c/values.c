/* A model's memory, and the values of its tensors. */
typedef struct {
  void *memory;
  size_t capacity;
} Buffer;

typedef struct {
  /* In the host's memory. */
  Buffer buffer;
  /* Once it is set, kernels may have changed the value since. */
  int is_uploaded;
  /* The model's clock when it last changed, and 0 while it has no value. */
  long changed;
  int64_t shape[ARCGRAD_MOST_AXES];
  /* Where the least and the greatest element of an index stand. */
  int64_t extremes[2];
} Value;

typedef struct {
  /* The clock and the sizes at which the setup stage last ran. */
  long set_up;
  double sizes[VARIABLE_COUNT];
} ProgramState;

typedef struct {
  ArcgradHost function;
  void *context;
} Host;

struct MODEL {
  struct Device *device;
  /* In bytes. */
  double largest_buffer;
  long clock;
  Value values[TENSOR_COUNT];
  ProgramState programs[PROGRAM_COUNT];
  /* By variable, or -1: the lengths of the graph, and those that were set by name. */
  double graph_lengths[VARIABLE_COUNT], given_lengths[VARIABLE_COUNT];
  int has_graph;
  uint32_t graph_digest;
  Host hosts[HOST_COUNT];
};
typedef struct MODEL Model;

static _Thread_local char last_error[512];

__attribute__((format(printf, 1, 2))) static int refuse(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(last_error, sizeof last_error, format, values);
  va_end(values);
  return -1;
}

static void release(Buffer *buffer) {
  if (buffer->memory) arcgrad_free((uintptr_t)buffer->memory);
  *buffer = (Buffer){NULL, 0};
}

/* The contents are lost if it has to grow. */
static int reserve(Buffer *buffer, double elements) {
  if (4 * elements > MAX_BUFFER_BYTES) {
    return refuse("A tensor of %.0f elements is over the limit of %.0f for one buffer. %s", elements, MAX_BUFFER_BYTES / 4.0, SIZE_ADVICE);
  }
  size_t bytes = 4 * (size_t)elements;
  if (buffer->memory && bytes <= buffer->capacity) return 0;
  void *memory = (void *)arcgrad_allocate(bytes);
  if (!memory) return refuse("There is no room for another %zu bytes. Use less data at a time.", bytes);
  release(buffer);
  *buffer = (Buffer){memory, bytes};
  return 0;
}

static double count_of(int tensor, const int64_t *shape) {
  double count = 1;
  for (int axis = 0; axis < tensor_specs[tensor].axes.count; axis++) count *= shape[axis];
  return count;
}

/* Gives a tensor a shape and a copy of `elements`, or zeros without them. */
static int assign(Model *model, int tensor, const int64_t *shape, const void *elements) {
  Value *value = &model->values[tensor];
  double count = count_of(tensor, shape);
  if (reserve(&value->buffer, count)) return -1;
  memcpy(value->shape, shape, tensor_specs[tensor].axes.count * sizeof *shape);
  if (elements) memmove(value->buffer.memory, elements, 4 * (size_t)count);
  else memset(value->buffer.memory, 0, 4 * (size_t)count);
  value->changed = ++model->clock;
  value->is_uploaded = 0;
  const int32_t *index = value->buffer.memory;
  value->extremes[0] = value->extremes[1] = 0;
  for (int64_t at = 1; tensor_specs[tensor].into >= 0 && at < count; at++) {
    if (index[at] < index[value->extremes[0]]) value->extremes[0] = at;
    if (index[at] > index[value->extremes[1]]) value->extremes[1] = at;
  }
  return 0;
}

static int is_nan(uint32_t bits) { return (bits & 0x7fffffff) > 0x7f800000; }
static int is_finite(float x) { return x - x == 0; }

/* As `assign`, for values that come from outside. */
static int assign_checked(Model *model, int tensor, const int64_t *shape, const void *elements) {
  const TensorSpec *spec = &tensor_specs[tensor];
  for (int axis = 0; axis < spec->axes.count; axis++) {
    if (shape[axis] < 0) return refuse("%s: %ld is not a length", spec->name, (long)shape[axis]);
  }
  double count = count_of(tensor, shape);
  if (count > 0 && !elements) return refuse("%s: the values are NULL", spec->name);
  for (int64_t at = 0; at < count; at++) {
    uint32_t bits;
    memcpy(&bits, (const char *)elements + 4 * at, 4);
    if (spec->type == TYPE_F32 && is_nan(bits)) return refuse("%s: element %ld is NaN", spec->name, (long)at);
    if (spec->type == TYPE_BOOL && bits > 1) return refuse("%s: element %ld is neither 0 nor 1", spec->name, (long)at);
  }
  return assign(model, tensor, shape, elements);
}

static int find_tensor(const char *name, size_t length, int role) {
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    const TensorSpec *spec = &tensor_specs[tensor];
    if ((int)spec->role != role || strlen(spec->name) != length) continue;
    if (memcmp(spec->name, name, length) == 0) return tensor;
  }
  return -1;
}
