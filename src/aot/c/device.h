/* What a target provides. Work happens in the order of the calls, and may last until `finish_work`. */

/* Sets `model->device`, and may lower `model->largest_buffer`. */
static int open_device(Model *model, int threads, const char *name);
/* Also called after `open_device` has failed. */
static void close_device(Model *model);

static int prepare_kernel(Model *model, int kernel);
/* Gives the tensors of one of the program's slots their working memory. */
static int reserve_slot(const Run *run, int slot, double elements);
static void launch_step(const Run *run, const StepSpec *step);

/* These copy between a value's `buffer` and the memory that kernels see, if the two differ. */
static int upload(Model *model, int tensor, double elements);
static void download(Model *model, int tensor, double elements);

/* Waits for all launches and downloads, and fails if any of them did. */
static int finish_work(Model *model);
