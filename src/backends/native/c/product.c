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
/* The rows that are multiplied at a time. With one vector each, more are needed to hide the latency. */
#define STRIP_ROWS 6
#define TALL_STRIP_ROWS 8
/* The left operand is evaluated this many rows at a time, a multiple of every vector length. */
#define BAND_ROWS 48
#define DEEPEST_BLOCK 640
/* Of a sum that takes several passes. */
#define PASS_DEPTH 256
#define PASSES_PER_STRETCH 4
/* The packed right operand and the tile of sums share the second-level cache. */
#define RIGHT_FLOATS (8 * 1024 * LANES)
#define SUM_FLOATS (96 * 1024)
#define WIDEST_BLOCK 1024
#define NARROW_BLOCK 128
/* Past this many columns, a compact copy of the left operand costs next to nothing. */
#define WIDEST_IN_PLACE 128
#define OFFSETS_STRIDE (BAND_ROWS + LANES)
#define SLACK (4 * LANES)
#define BAND_FLOATS ((DEEPEST_BLOCK + 2 * LANES) * OFFSETS_STRIDE + SLACK)
#define STAGING_FLOATS ((DEEPEST_BLOCK + 2 * LANES) * PANEL + SLACK)
#define PACKED_FLOATS (RIGHT_FLOATS + LANES * PANEL + SLACK)
_Static_assert(PACKED_FLOATS + 2 * SUM_FLOATS + BAND_FLOATS + STAGING_FLOATS + SLACK <= SCRATCH_FLOATS,
               "the blocks must fit in a thread's scratch memory");

typedef struct {
  /* Without `offsets`, a band whose rows lie side by side. With them, see `find_left` in call.h. */
  const float *left, *right;
  const int *offsets;
  long runs, run_length, panel;
  float *sums;
  long sum_stride;
  int continues;
} Strip;

INLINE void multiply_strip(const Strip *strip, const int rows, const int vectors, const int by_runs) {
  const float *right = strip->right;
  const long panel = rows == TALL_STRIP_ROWS ? LANES : strip->panel, length = strip->run_length;
  float *stored = strip->sums;
  long sum_stride = strip->sum_stride;
  vf sums[TALL_STRIP_ROWS][PANEL_VECTORS];
#define EACH_STRIP_ROW _Pragma("GCC unroll 8") for (int i = 0; i < rows; i++)
#define EACH_SUM EACH_STRIP_ROW _Pragma("GCC unroll 4") for (int j = 0; j < vectors; j++)
#define STORED_SUM ((vf *)(stored + i * sum_stride))[j]
#define ADD_PRODUCTS(left) \
  EACH_SUM sums[i][j] = multiply_add(splat_vf(left), ((const vf *)right)[j], sums[i][j])
  if (strip->continues) {
    EACH_SUM sums[i][j] = STORED_SUM;
  } else {
    EACH_SUM sums[i][j] = splat_vf(0);
  }
  if (by_runs) {
    static const float zeros[DEEPEST_BLOCK];
    const float *memory = strip->left;
    const int *offsets = strip->offsets, *end = offsets + strip->runs * OFFSETS_STRIDE;
    for (; offsets < end; offsets += OFFSETS_STRIDE) {
      const float *left[TALL_STRIP_ROWS];
      EACH_STRIP_ROW left[i] = offsets[i] < 0 ? zeros : memory + offsets[i];
      long k = 0;
      /* One vector for each row is too little work to pay for a turn of the loop. */
      for (; rows == TALL_STRIP_ROWS && k + 4 <= length; k += 4) {
        _Pragma("GCC unroll 4") for (int d = 0; d < 4; d++, right += panel) ADD_PRODUCTS(left[i][k + d]);
      }
      for (; k < length; k++, right += panel) ADD_PRODUCTS(left[i][k]);
    }
  } else {
    const float *left = strip->left;
    for (long k = length; k > 0; k--, left += BAND_ROWS, right += panel) ADD_PRODUCTS(left[i]);
  }
  /* Read again, or the compiler keeps each row's address in a register that the loop above needs. */
  const volatile Strip *again = strip;
  stored = again->sums, sum_stride = again->sum_stride;
  EACH_SUM STORED_SUM = sums[i][j];
}

INLINE void multiply_vectors(const Strip *strip, const int vectors) {
  if (strip->offsets) multiply_strip(strip, STRIP_ROWS, vectors, 1);
  else multiply_strip(strip, STRIP_ROWS, vectors, 0);
}

ROUTINE void multiply_panel(const Strip *strip, long columns) {
  if (columns > PANEL - LANES) multiply_vectors(strip, PANEL_VECTORS);
#if PANEL_VECTORS == 4
  else if (columns > 2 * LANES) multiply_vectors(strip, 3);
  else if (columns > LANES) multiply_vectors(strip, 2);
#endif
  else multiply_vectors(strip, 1);
}

ROUTINE void multiply_tall_strip(const Strip *strip) { multiply_strip(strip, TALL_STRIP_ROWS, 1, 1); }

#define ZIP_LOW(lane) (lane) / 2 + (lane) % 2 * LANES
#define ZIP_HIGH(lane) LANES / 2 + ZIP_LOW(lane)

/* log2(LANES) rounds of interleaving the two halves transpose a square of vectors. */
ROUTINE void transpose_square(const float *from, long from_stride, float *to, long to_stride) {
  vi rows[LANES], zipped[LANES];
#define EACH_ROW(count) _Pragma("GCC unroll 16") for (int i = 0; i < count; i++)
  EACH_ROW(LANES) rows[i] = load(from + i * from_stride);
  _Pragma("GCC unroll 4") for (int round = 1; round < LANES; round *= 2) {
    EACH_ROW(LANES / 2) {
      zipped[2 * i] = PERMUTE(rows[i], rows[i + LANES / 2], EACH_LANE(ZIP_LOW));
      zipped[2 * i + 1] = PERMUTE(rows[i], rows[i + LANES / 2], EACH_LANE(ZIP_HIGH));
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
      product->fill_right(call, b.batch, b.k, b.end_k, column, end, panel, width);
      continue;
    }
    long stride = padded(depth);
    product->fill_right(call, b.batch, column, end, b.k, b.end_k, staging, stride);
    for (long j = 0; j < end - column; j += LANES) {
      for (long k = 0; k < depth; k += LANES) {
        transpose_square(staging + j * stride + k, stride, panel + k * width + j, width);
      }
    }
  }
}

static int is_read_in_place(const Product *product, long depth) {
  return product->find_left && 0 < depth && depth == product->depth && product->columns <= WIDEST_IN_PLACE;
}

/* Finds the runs of a band's rows. Those that only fill up its last strip are zeros. */
static void find_runs(const Call *call, const Product *product, Block b, int *offsets, Strip *strip) {
  strip->left = product->left_memory, strip->run_length = product->run_length;
  strip->runs = product->depth / product->run_length;
  product->find_left(call, b.batch, 0, strip->runs, b.row, b.end_row, (float *)offsets, OFFSETS_STRIDE);
  for (int i = b.end_row - b.row; i < BAND_ROWS; i++) {
    for (long run = 0; run < strip->runs; run++) offsets[run * OFFSETS_STRIDE + i] = -1;
  }
}

/*
 * Evaluating and finishing one strip at a time keeps both in the first-level cache, and lets their
 * memory traffic overlap the arithmetic of the next strip.
 */
static void multiply_band(const Call *call, const Product *product, Block b, float *left, Strip all) {
  long depth = b.end_k - b.k, columns = b.end_column - b.column;
  Strip strip = all;
  strip.left = left, strip.runs = 1, strip.run_length = depth, strip.panel = panel_of(product);
  int is_in_place = is_read_in_place(product, depth), copies[TALL_STRIP_ROWS];
  int is_tall = strip.panel == LANES && (is_in_place || product->left_by_depth);
  for (int i = 0; i < TALL_STRIP_ROWS; i++) copies[i] = i * padded(depth);
  if (is_in_place) find_runs(call, product, b, (int *)left, &strip);
  else if (!product->left_by_depth) {
    product->fill_left(call, b.batch, b.k, b.end_k, b.row, b.end_row, left, BAND_ROWS);
  }
  for (int row = b.row, end; row < b.end_row; row = end) {
    end = smaller(row + (is_tall ? TALL_STRIP_ROWS : STRIP_ROWS), b.end_row);
    if (is_in_place) strip.offsets = (int *)left + (row - b.row);
    else if (!product->left_by_depth) strip.left = left + (row - b.row);
    else {
      product->fill_left(call, b.batch, row, end, b.k, b.end_k, left, padded(depth));
      strip.offsets = copies;
    }
    float *sums = all.sums + (b.is_first && b.is_last ? 0 : (row - b.row) * all.sum_stride);
    for (long j = 0; j < columns; j += PANEL) {
      strip.right = all.right + j * round_up(depth, LANES);
      strip.sums = sums + j;
      if (is_tall) multiply_tall_strip(&strip);
      else multiply_panel(&strip, columns - j);
    }
    if (!b.is_last) continue;
    product->finish(call, b.batch, row, end, b.column, b.end_column, sums, all.sum_stride);
  }
}

/*
 * Keeps deep sums from drifting, as src/backends/lowering/folds.ts does: their bulk moves aside, and
 * they go on with what rounding left behind. Before the last pass, it comes back.
 */
static void carry(vf *sums, vf *bulks, long vectors, int has_bulk, int is_last) {
  for (long at = 0; at < vectors; at++) {
    vf bulk = has_bulk ? bulks[at] : splat_vf(0), total = bulk + sums[at];
    vf rest = select_vf(total - total == 0, sums[at] - (total - bulk), splat_vf(0));
    bulks[at] = total, sums[at] = is_last ? total : rest;
  }
}

static void multiply_block(const Call *call, const Blocking *plan, long unit) {
  const Product *product = plan->product;
  Scratch *own = scratch;
  float *right = own->floats, *sums = right + PACKED_FLOATS;
  float *left = sums + SUM_FLOATS + SLACK, *staging = left + BAND_FLOATS;
  vf *bulks = (vf *)(staging + STAGING_FLOATS);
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
  long pass = 0;
  do {
    b.end_k = smaller(b.k + plan->block_depth, end_k);
    b.is_first = b.k == first_k, b.is_last = b.end_k == end_k;
    int has_bulk = pass > PASSES_PER_STRETCH;
    if (b.is_last ? has_bulk : pass > 0 && pass % PASSES_PER_STRETCH == 0) {
      carry((vf *)sums, bulks, (end_row - row) * sum_stride / LANES, has_bulk, b.is_last);
    }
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
    b.k = b.end_k, pass++;
  } while (!b.is_last);
}

/* The pool runs one job at a time. */
static Blocking blocking;

static void multiply_blocks(const Call *call, int first, int end) {
  for (long unit = first; unit < end; unit++) multiply_block(call, &blocking, unit);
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
  blocking = plan;
  spread(call, multiply_blocks, (Work){units, sums * (plan.part_depth + 16) / LANES, NULL, 0});
}
