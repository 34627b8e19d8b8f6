/*
 * Matrix products. Generated code evaluates the operands into cache-sized blocks and consumes the
 * finished tiles; this file does the arithmetic between. Each sum runs in the order of its depth,
 * so the way that rows and columns are shared out never changes a bit.
 */

#if LANES == 16 || defined(__aarch64__)
#define PANEL_VECTORS 4 /* 24 sums in 32 registers */
#else
#define PANEL_VECTORS 2 /* 12 sums in 16 registers */
#endif
#define PANEL (PANEL_VECTORS * LANES)
/* The rows that are multiplied at a time. Half a panel leaves the registers for twice as many. */
#define STRIP_ROWS 6
#define TALL_STRIP_ROWS 12
/* The left operand is evaluated this many rows at a time, a multiple of every vector length. */
#define BAND_ROWS 48
#define DEEPEST_BLOCK 640
/* Of a sum that takes several passes. */
#define PASS_DEPTH 256
/* Between the rows of a strip. As a constant it takes no registers; see also `padded`. */
#define LEFT_STRIDE (DEEPEST_BLOCK + LANES)
/* The packed right operand and the tile of sums share the second-level cache. */
#define RIGHT_FLOATS (8 * 1024 * LANES)
#define SUM_FLOATS (96 * 1024)
#define WIDEST_BLOCK 1024
#define NARROW_BLOCK 128
#define SLACK (4 * LANES)
#define BAND_FLOATS ((DEEPEST_BLOCK + 2 * LANES) * BAND_ROWS + SLACK)
#define STAGING_FLOATS ((DEEPEST_BLOCK + 2 * LANES) * PANEL + SLACK)
#define PACKED_FLOATS (RIGHT_FLOATS + LANES * PANEL + SLACK)
_Static_assert(PACKED_FLOATS + SUM_FLOATS + BAND_FLOATS + STAGING_FLOATS + SLACK <= SCRATCH_FLOATS,
               "the blocks must fit in a thread's scratch memory");

typedef struct {
  const float *left, *right;
  long depth, panel;
  float *sums;
  long sum_stride;
  int continues, by_depth;
} Strip;

INLINE void multiply_strip(const Strip *strip, const int rows, const int vectors, const int by_depth) {
  const float *left = strip->left, *right = strip->right;
  const long row_stride = by_depth ? LEFT_STRIDE : 1, depth_stride = by_depth ? 1 : BAND_ROWS;
  const long panel = strip->panel, sum_stride = strip->sum_stride;
  float *stored = strip->sums;
  vf sums[TALL_STRIP_ROWS][PANEL_VECTORS];
#define EACH_SUM _Pragma("GCC unroll 12") for (int i = 0; i < rows; i++) \
                 _Pragma("GCC unroll 4") for (int j = 0; j < vectors; j++)
#define STORED_SUM ((vf *)(stored + i * sum_stride))[j]
  if (strip->continues) {
    EACH_SUM sums[i][j] = STORED_SUM;
  } else {
    EACH_SUM sums[i][j] = splat_f32(0);
  }
  for (long k = strip->depth; k > 0; k--, left += depth_stride, right += panel) {
    EACH_SUM sums[i][j] = multiply_add(splat_f32(left[i * row_stride]), ((vf *)right)[j], sums[i][j]);
  }
  EACH_SUM STORED_SUM = sums[i][j];
}

INLINE void multiply_shape(const Strip *strip, const int rows, const int vectors) {
  if (strip->by_depth) multiply_strip(strip, rows, vectors, 1);
  else multiply_strip(strip, rows, vectors, 0);
}

static int is_narrow(long columns) { return columns <= PANEL / 2; }

ROUTINE void multiply_panel(const Strip *strip, long columns) {
  if (columns > PANEL - LANES) multiply_shape(strip, STRIP_ROWS, PANEL_VECTORS);
#if PANEL_VECTORS == 4
  else if (columns > 2 * LANES) multiply_shape(strip, STRIP_ROWS, 3);
  else if (columns > LANES && is_narrow(strip->panel)) multiply_shape(strip, TALL_STRIP_ROWS, 2);
  else if (columns > LANES) multiply_shape(strip, STRIP_ROWS, 2);
#endif
  else if (is_narrow(strip->panel)) multiply_shape(strip, TALL_STRIP_ROWS, 1);
  else multiply_shape(strip, STRIP_ROWS, 1);
}

#define ZIP_LOW(lane) (lane) / 2 + (lane) % 2 * LANES
#define ZIP_HIGH(lane) LANES / 2 + ZIP_LOW(lane)

/* log2(LANES) rounds of interleaving the two halves transpose a square of vectors. */
ROUTINE void transpose_square(const float *from, long from_stride, float *to, long to_stride) {
  vi rows[LANES], zipped[LANES];
#define EACH_ROW(count) _Pragma("GCC unroll 16") for (int i = 0; i < count; i++)
  EACH_ROW(LANES) rows[i] = load(from + i * from_stride);
  _Pragma("GCC unroll 4") for (int round = 1; round < LANES; round *= 2) {
    EACH_ROW(LANES / 2) {
      zipped[2 * i] = SHUFFLE(rows[i], rows[i + LANES / 2], ZIP_LOW);
      zipped[2 * i + 1] = SHUFFLE(rows[i], rows[i + LANES / 2], ZIP_HIGH);
    }
    EACH_ROW(LANES) rows[i] = zipped[i];
  }
  EACH_ROW(LANES) store(to + i * to_stride, rows[i]);
}

typedef struct {
  const Product *product;
  long id, block_rows, block_columns, block_depth, row_blocks, column_blocks, part_depth;
} Blocking;

/* One element of the batch, and ranges of its rows, columns and depth. */
typedef struct {
  int batch, row, end_row, column, end_column, k, end_k;
  int is_first, is_last; /* along the depth */
} Block;

static long round_up(long length, long unit) { return ceil_div(length, unit) * unit; }

/* Rows of a stride that is no power of two fall into different cache sets. */
static long padded(long length) { return round_up(length, LANES) + LANES; }

/* The columns of a packed panel. A narrow product leaves no gaps, which would waste cache sets. */
static long panel_of(const Product *product) { return smaller(round_up(product->columns, LANES), PANEL); }

/* Packs the right operand as panels, each contiguous along the depth. */
static void pack_right(const Call *call, const Product *product, Block b, float *to, float *staging) {
  long depth = b.end_k - b.k, width = panel_of(product);
  for (int column = b.column; column < b.end_column; column += PANEL) {
    int end = smaller(column + PANEL, b.end_column);
    float *panel = to + (column - b.column) * round_up(depth, LANES);
    if (!product->right_by_depth) {
      product->fill_right(call, &(Tile){b.batch, b.k, b.end_k, column, end, panel, width});
      continue;
    }
    long stride = padded(depth);
    product->fill_right(call, &(Tile){b.batch, column, end, b.k, b.end_k, staging, stride});
    for (long j = 0; j < end - column; j += LANES) {
      for (long k = 0; k < depth; k += LANES) {
        transpose_square(staging + j * stride + k, stride, panel + k * width + j, width);
      }
    }
  }
}

/*
 * Evaluating and finishing one strip at a time keeps both in the first-level cache, and lets their
 * memory traffic overlap the arithmetic of the next strip.
 */
static void multiply_band(const Call *call, const Product *product, Block b, float *left, Strip all) {
  long depth = b.end_k - b.k, columns = b.end_column - b.column;
  Strip strip = all;
  strip.depth = depth;
  strip.panel = panel_of(product);
  strip.by_depth = product->left_by_depth;
  int rows = is_narrow(strip.panel) ? TALL_STRIP_ROWS : STRIP_ROWS;
  if (!product->left_by_depth) {
    product->fill_left(call, &(Tile){b.batch, b.k, b.end_k, b.row, b.end_row, left, BAND_ROWS});
  }
  for (int row = b.row; row < b.end_row; row += rows) {
    int end = smaller(row + rows, b.end_row);
    strip.left = product->left_by_depth ? left : left + (row - b.row);
    if (product->left_by_depth) {
      product->fill_left(call, &(Tile){b.batch, row, end, b.k, b.end_k, left, LEFT_STRIDE});
    }
    float *sums = all.sums + (b.is_first && b.is_last ? 0 : (row - b.row) * all.sum_stride);
    for (long j = 0; j < columns; j += PANEL) {
      strip.right = all.right + j * round_up(depth, LANES);
      strip.sums = sums + j;
      multiply_panel(&strip, columns - j);
    }
    if (!b.is_last) continue;
    product->finish(call, &(Tile){b.batch, row, end, b.column, b.end_column, sums, all.sum_stride});
  }
}

static void multiply_block(const Call *call, const Blocking *plan, long unit) {
  const Product *product = plan->product;
  Scratch *own = scratch;
  float *right = own->floats, *sums = right + PACKED_FLOATS;
  float *left = sums + SUM_FLOATS + SLACK, *staging = left + BAND_FLOATS;
  long right_block = unit / plan->row_blocks, batch = right_block / plan->column_blocks;
  long row = unit % plan->row_blocks * plan->block_rows;
  long column = right_block % plan->column_blocks * plan->block_columns;
  long end_row = smaller(row + plan->block_rows, product->rows);
  long part = batch / (product->batch / product->parts);
  long first_k = smaller(part * plan->part_depth, product->depth);
  long end_k = smaller(first_k + plan->part_depth, product->depth);
  int is_one_pass = plan->part_depth <= plan->block_depth;

  Block b = {batch, 0, 0, column, smaller(column + plan->block_columns, product->columns), first_k, 0};
  long sum_stride = padded(b.end_column - b.column);
  do {
    b.end_k = smaller(b.k + plan->block_depth, end_k);
    b.is_first = b.k == first_k, b.is_last = b.end_k == end_k;
    if (!is_one_pass || own->packed_job != plan->id || own->packed_block != right_block) {
      pack_right(call, product, b, right, staging);
      own->packed_job = plan->id, own->packed_block = right_block;
    }
    for (b.row = row; b.row < end_row; b.row = b.end_row) {
      b.end_row = smaller(b.row + BAND_ROWS, end_row);
      float *band = sums + (is_one_pass ? 0 : (b.row - row) * sum_stride);
      Strip all = {.right = right, .sums = band, .sum_stride = sum_stride, .continues = !b.is_first};
      multiply_band(call, product, b, left, all);
    }
    b.k = b.end_k;
  } while (!b.is_last);
}

static void multiply_blocks(const Call *call, const void *plan, long first, long end) {
  for (long unit = first; unit < end; unit++) multiply_block(call, plan, unit);
}

/* The length of equal blocks that are at most `most` long and a multiple of `unit`. */
static long even_block(long length, long most, long unit) {
  most = larger(most / unit, 1) * unit;
  return round_up(ceil_div(length, ceil_div(length, most)), unit);
}

/* With several passes over the depth, each task packs the right operand: so few, tall, equal ones. */
static long tall_block(const Blocking *plan) {
  long rows = plan->product->rows, others = plan->product->batch * plan->column_blocks;
  long most = SUM_FLOATS / padded(plan->block_columns) / BAND_ROWS * BAND_ROWS;
  long blocks = ceil_div(rows, most);
  while (blocks * others % thread_count != 0 && rows / (blocks + 1) >= BAND_ROWS / 2) blocks++;
  return round_up(ceil_div(rows, blocks), STRIP_ROWS);
}

static void multiply(const Call *call, const Product *product) {
  static long jobs;
  if (product->batch == 0 || product->rows == 0 || product->columns == 0) return;
  Blocking plan = {.product = product, .id = ++jobs};
  plan.part_depth = ceil_div(product->depth, product->parts);
  int is_one_pass = plan.part_depth <= DEEPEST_BLOCK;
  long deepest = is_one_pass ? DEEPEST_BLOCK : PASS_DEPTH;
  plan.block_depth = even_block(larger(plan.part_depth, 1), deepest, LANES);
  long widest = RIGHT_FLOATS / (is_one_pass ? 1 : 2) / plan.block_depth;
  /* A wide product is shared out by columns, so that each part of the right is packed only once. */
  int is_wide = is_one_pass && product->columns > product->rows &&
                product->columns >= NARROW_BLOCK * thread_count * 2;
  if (is_wide) widest = smaller(widest, NARROW_BLOCK);
  plan.block_columns = even_block(product->columns, smaller(widest, WIDEST_BLOCK), PANEL);
  plan.column_blocks = ceil_div(product->columns, plan.block_columns);
  plan.block_rows = is_wide ? product->rows : is_one_pass ? BAND_ROWS : tall_block(&plan);
  plan.row_blocks = ceil_div(product->rows, plan.block_rows);
  double sums = (double)product->batch * product->rows * product->columns;
  long units = product->batch * plan.column_blocks * plan.row_blocks;
  spread(call, multiply_blocks, &plan, (Work){units, sums * (plan.part_depth + 16) / LANES, NULL, 0});
}
