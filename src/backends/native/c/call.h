/* What generated kernels and the runtime know of each other. */

typedef struct Call Call;

/* Does the units of work from `first` to below `end`. */
typedef void (*Span)(const Call *call, int first, int end);

/* Rows and columns of one batch element, and the scratch memory that they go to or come from. */
typedef void (*TileWalk)(const Call *call, int batch, int first_row, int end_row, int first_column,
                         int end_column, float *memory, int row_stride);

typedef struct {
  /* An operand's tiles have the depth as their columns if `by_depth` is set, else as their rows. */
  TileWalk fill_left, fill_right, finish;
  int left_by_depth, right_by_depth;
  long batch, rows, columns, depth, parts;
  /*
   * Set if each row of the left operand consists of runs that lie in `left_memory` as they are. The
   * walk has the runs as its rows, and gives the offset of each, or -1 for a run of zeros.
   */
  TileWalk find_left;
  const float *left_memory;
  long run_length;
} Product;

typedef struct {
  long units;
  /* About the instructions for all units. */
  double cost;
  /* For segments: where each starts, and how many units each has. Threads then get equal edges. */
  const int *starts;
  long units_per_segment;
} Work;

typedef struct {
  void (*spread)(const Call *call, Span span, Work work);
  void (*multiply)(const Call *call, const Product *product);
} Runtime;

struct Call {
  void (*kernel)(const Call *call);
  const Runtime *runtime;
  void **buffers;
  int *sizes;
};

#define RUN_SPANS(call, span, ...) call->runtime->spread(call, span, (Work){__VA_ARGS__})
#define RUN_PRODUCT(call, ...) call->runtime->multiply(call, &(Product){__VA_ARGS__})

INLINE long smaller(long a, long b) { return a < b ? a : b; }
INLINE long larger(long a, long b) { return a > b ? a : b; }
INLINE long ceil_div(long a, long b) { return (a + b - 1) / b; }
