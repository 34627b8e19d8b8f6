/* Safetensors: the header's length in 8 bytes, the header as JSON, then all values. */
typedef struct {
  const char *at, *end;
  int is_damaged;
} Cursor;

typedef struct {
  const char *start;
  int length;
} Text;

typedef struct {
  Text name, dtype;
  int rank;
  int64_t shape[ARCGRAD_MOST_AXES], offsets[ARCGRAD_MOST_AXES];
} Entry;

static int is_text(Text text, const char *other) {
  return (size_t)text.length == strlen(other) && memcmp(text.start, other, text.length) == 0;
}

static void skip_spaces(Cursor *cursor) {
  while (cursor->at < cursor->end && (unsigned char)*cursor->at <= ' ') cursor->at++;
}

static int take(Cursor *cursor, char letter) {
  skip_spaces(cursor);
  return !cursor->is_damaged && cursor->at < cursor->end && *cursor->at == letter && cursor->at++;
}

static void require(Cursor *cursor, char letter) { cursor->is_damaged |= !take(cursor, letter); }

/* Escapes stay as they are, as they do in the names that the text is compared with. */
static Text read_text(Cursor *cursor) {
  require(cursor, '"');
  const char *start = cursor->at;
  while (cursor->at + 1 < cursor->end && *cursor->at != '"') cursor->at += *cursor->at == '\\' ? 2 : 1;
  Text text = {start, cursor->at - start};
  require(cursor, '"');
  return text;
}

static int read_counts(Cursor *cursor, int64_t *counts) {
  require(cursor, '[');
  if (take(cursor, ']')) return 0;
  int length = 0;
  do {
    skip_spaces(cursor);
    int64_t count = 0;
    const char *start = cursor->at;
    while (cursor->at < cursor->end && cursor->at - start < 15 && (unsigned)(*cursor->at - '0') < 10) {
      count = 10 * count + (*cursor->at++ - '0');
    }
    cursor->is_damaged |= cursor->at == start;
    counts[length++] = count;
  } while (length < ARCGRAD_MOST_AXES && take(cursor, ','));
  require(cursor, ']');
  return length;
}

/* The metadata reads as an entry too, all of whose members are text. */
static Entry read_entry(Cursor *cursor) {
  Entry entry = {.name = read_text(cursor)};
  int is_metadata = is_text(entry.name, "__metadata__");
  require(cursor, ':'), require(cursor, '{');
  if (take(cursor, '}')) return entry;
  do {
    Text key = read_text(cursor);
    require(cursor, ':');
    if (is_metadata || is_text(key, "dtype")) entry.dtype = read_text(cursor);
    else if (is_text(key, "shape")) entry.rank = read_counts(cursor, entry.shape);
    else cursor->is_damaged |= !is_text(key, "data_offsets") || read_counts(cursor, entry.offsets) != 2;
  } while (take(cursor, ','));
  require(cursor, '}');
  return entry;
}

#define DAMAGED "%s is not whole safetensors. Download or save it again."
#define FOREIGN "%s holds the weights of another model: "

static int check_unused(const char *path, Text name) {
  if (is_text(name, "__metadata__") || *name.start == '#') return 0;
  for (const char *const *known = unused_weights; **known; known++) if (is_text(name, *known)) return 0;
  return refuse(FOREIGN "this one has no \"%.*s\". Compile that one.", path, name.length, name.start);
}

static int load_entry(Model *model, const char *path, const Entry *entry, const char *values, int64_t bytes) {
  int tensor = find_tensor(entry->name.start, entry->name.length, ROLE_WEIGHT);
  if (tensor < 0) tensor = find_tensor(entry->name.start, entry->name.length, ROLE_STATE);
  if (tensor < 0) return check_unused(path, entry->name);
  const TensorSpec *spec = &tensor_specs[tensor];
  const char *dtype = spec->type == TYPE_F32 ? "F32" : "I32";
  if (!is_text(entry->dtype, dtype)) return refuse("%s: \"%s\" must be stored as %s", path, spec->name, dtype);
  /* A size is fixed if it is the same for any lengths of the data axes. */
  double zeros[VARIABLE_COUNT] = {0}, ones[VARIABLE_COUNT];
  for (int variable = 0; variable < VARIABLE_COUNT; variable++) ones[variable] = 1;
  int fits = entry->rank == spec->axes.count;
  EACH(axis, spec->axes) fits &= size_of(axis, zeros) != size_of(axis, ones) || size_of(axis, ones) == entry->shape[axis_at];
  if (!fits) return refuse(FOREIGN "\"%s\" has another shape. Compile that one.", path, spec->name);
  const int64_t start = entry->offsets[0], end = entry->offsets[1];
  if (end > bytes || end - start != 4 * count_of(tensor, entry->shape)) return refuse(DAMAGED, path);
  return assign_checked(model, tensor, entry->shape, values + start);
}

static int decode_weights(Model *model, const char *path, const char *bytes, int64_t length) {
  int64_t header = -1;
  if (length >= 8) memcpy(&header, bytes, 8);
  if (header < 0 || header > smaller(length - 8, 100000000)) return refuse(DAMAGED, path);
  Cursor cursor = {bytes + 8, bytes + 8 + header, 0};
  require(&cursor, '{');
  for (int is_last = take(&cursor, '}'); !is_last; is_last = !take(&cursor, ',')) {
    Entry entry = read_entry(&cursor);
    if (cursor.is_damaged) return refuse(DAMAGED, path);
    if (load_entry(model, path, &entry, cursor.end, length - 8 - header)) return -1;
  }
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    if (tensor_specs[tensor].role != ROLE_WEIGHT || model->values[tensor].changed) continue;
    return refuse(FOREIGN "it lacks \"%s\". Compile that one.", path, tensor_specs[tensor].name);
  }
  return 0;
}

static int load_weights(Model *model, const char *path) {
  FILE *file = path ? fopen(path, "rb") : NULL;
  if (!file) return refuse("Cannot read the weights %s: %s.", path ? path : "NULL", strerror(errno));
  long length = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
  char *bytes = length >= 0 && length < 1L << 40 ? malloc(length + 1) : NULL;
  rewind(file);
  int is_read = bytes && fread(bytes, 1, length, file) == (size_t)length;
  fclose(file);
  int status = is_read ? decode_weights(model, path, bytes, length) : refuse("Cannot read the weights %s.", path);
  free(bytes);
  return status;
}

/* -1 for a tensor that is not saved. */
static long saved_bytes(const Model *model, int tensor) {
  int role = tensor_specs[tensor].role;
  if ((role != ROLE_WEIGHT && role != ROLE_STATE) || !model->values[tensor].changed) return -1;
  return 4 * (long)count_of(tensor, model->values[tensor].shape);
}

/* The first 8 bytes stand in for the length until it is known. */
static void write_header(const Model *model, FILE *file) {
  fputs("12345678{\"__metadata__\":" METADATA, file);
  for (long tensor = 0, offset = 0; tensor < TENSOR_COUNT; tensor++) {
    const TensorSpec *spec = &tensor_specs[tensor];
    long bytes = saved_bytes(model, tensor);
    if (bytes < 0) continue;
    fprintf(file, ",\"%s\":{\"dtype\":\"%s\",\"shape\":[", spec->name, spec->type == TYPE_F32 ? "F32" : "I32");
    for (int axis = 0; axis < spec->axes.count; axis++) {
      fprintf(file, "%s%ld", axis ? "," : "", (long)model->values[tensor].shape[axis]);
    }
    fprintf(file, "],\"data_offsets\":[%ld,%ld]}", offset, offset + bytes);
    offset += bytes;
  }
  fputc('}', file);
  fprintf(file, "%*s", (int)(-ftell(file) & 7), "");
  int64_t header = ftell(file) - 8;
  fseek(file, 0, SEEK_SET), fwrite(&header, 8, 1, file), fseek(file, 0, SEEK_END);
}

/* The file appears by a rename, so a failure leaves an earlier one whole. */
static int save_weights(Model *model, const char *path) {
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    long bytes = saved_bytes(model, tensor);
    if (bytes > 0 && model->values[tensor].is_uploaded) download(model, tensor, bytes / 4);
  }
  if (finish_work(model)) return -1;
  char draft[strlen(path) + 32];
  sprintf(draft, "%s.%ld.tmp", path, (long)getpid());
  FILE *file = fopen(draft, "wb");
  if (!file) return refuse("Cannot write %s: %s.", path, strerror(errno));
  write_header(model, file);
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    long bytes = saved_bytes(model, tensor);
    if (bytes > 0) fwrite(model->values[tensor].buffer.memory, 1, bytes, file);
  }
  int has_failed = ferror(file);
  if (fclose(file) == 0 && !has_failed && rename(draft, path) == 0) return 0;
  refuse("Cannot write %s: %s.", path, strerror(errno));
  remove(draft);
  return -1;
}
