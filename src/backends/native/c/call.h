/* What generated kernels and the runtime know of each other. */

typedef struct Call Call;

/* Does the units of work from `first` to below `end`. */
typedef void (*Span)(const Call *call, const void *context, long first, long end);

/* Rows and columns of one batch element, and the scratch memory that they go to or come from. */
typedef struct {
  int batch, first_row, end_row, first_column, end_column;
  float *memory;
  int row_stride;
} Tile;

typedef void (*TileWalk)(const Call *call, const Tile *tile);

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
  /* About the instructions for all units, with one edge each in the case of segments. */
  double cost;
  /* For segments: where each starts, and how many units each has. Threads then get equal edges. */
  const int *starts;
  long units_per_segment;
} Work;

typedef struct {
  void (*spread)(const Call *call, Span span, const void *context, Work work);
  void (*multiply)(const Call *call, const Product *product);
  void (*sort)(const Call *call, int keys_are_floats);
  void (*find_starts)(const Call *call);
} Runtime;

struct Call {
  void (*kernel)(const Call *call);
  const Runtime *runtime;
  void **buffers;
  int *sizes;
};

INLINE long smaller(long a, long b) { return a < b ? a : b; }
INLINE long larger(long a, long b) { return a > b ? a : b; }
INLINE long ceil_div(long a, long b) { return (a + b - 1) / b; }
