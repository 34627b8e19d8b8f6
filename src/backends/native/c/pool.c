/*
 * A persistent thread pool. The caller works too, and waits only for tasks that another thread has
 * begun, so a busy machine slows a run but never stalls it. Each thread starts with the same share
 * of every kernel, whose rows are then still in its cache, and goes on to help the others. No result
 * depends on who runs a task.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

/* A task must be worth the exchange of cache lines that starts it. */
#define SMALLEST_TASK_COST 24000.0
#define TASKS_PER_THREAD 12
/* Long enough to stay awake from one training step to the next. */
#define SPIN_MS 2
#define MOST_THREADS 256
#define SCRATCH_FLOATS (512 * 1024)

static struct {
  const Call *call;
  Span span;
  Work work;
  long tasks;
} job;

/* For each thread's share: how many tasks are left, and where it ends. */
static struct {
  _Alignas(64) atomic_long unclaimed;
  long end;
} shares[MOST_THREADS];

static _Alignas(64) atomic_long unfinished;
static _Alignas(64) atomic_int sleepers;
static pthread_mutex_t sleep_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t wake_up = PTHREAD_COND_INITIALIZER;
/* Threads beyond those in use get no share of the work, and sleep. */
static atomic_int thread_count = 1;
static int started_threads = 1;

/* Each thread's own memory for packing products. */
typedef struct {
  long thread, packed_job, packed_block;
  _Alignas(64) float floats[SCRATCH_FLOATS];
} Scratch;

static Scratch *callers_scratch;
static _Thread_local Scratch *scratch;

static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec * 1e-6;
}

static void relax(long turn) {
  if (turn % 256 == 255) sched_yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

/* Subnormal numbers are a hundred times slower on some processors, and GPUs flush them too. */
#if defined(__x86_64__)
static unsigned long float_mode(void) { return __builtin_ia32_stmxcsr(); }
static void set_float_mode(unsigned long mode) { __builtin_ia32_ldmxcsr(mode); }
#define FLUSH_SUBNORMALS 0x8040
#elif defined(__aarch64__)
static unsigned long float_mode(void) {
  unsigned long mode;
  __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
static void set_float_mode(unsigned long mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }
#define FLUSH_SUBNORMALS (1 << 24)
#else
static unsigned long float_mode(void) { return 0; }
static void set_float_mode(unsigned long mode) { (void)mode; }
#define FLUSH_SUBNORMALS 0
#endif

/* The edges and units that come before a unit. */
static double weight_before(const Work *work, long unit) {
  long segment = unit / work->units_per_segment, within = unit % work->units_per_segment;
  double edges = (double)work->starts[segment] * work->units_per_segment;
  if (within > 0) edges += (double)(work->starts[segment + 1] - work->starts[segment]) * within;
  return edges + unit;
}

static long first_unit_of(long task) {
  const Work *work = &job.work;
  if (!work->starts || task == job.tasks) return work->units * task / job.tasks;
  double wanted = weight_before(work, work->units) * task / job.tasks;
  long low = 0, high = work->units;
  while (low < high) {
    long middle = (low + high) / 2;
    if (weight_before(work, middle) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* A claimed task keeps the job from ending, so the job's fields are read only after a claim. */
static long run_share(int share) {
  long done = 0;
  for (long left; (left = atomic_load(&shares[share].unclaimed)) > 0;) {
    if (!atomic_compare_exchange_weak(&shares[share].unclaimed, &left, left - 1)) continue;
    long task = shares[share].end - left;
    job.span(job.call, first_unit_of(task), first_unit_of(task + 1));
    done++;
  }
  if (done > 0) atomic_fetch_sub(&unfinished, done);
  return done;
}

static long run_tasks(int thread) {
  long done = 0;
  for (int k = 0, count = thread_count; k < count; k++) done += run_share((thread + k) % count);
  return done;
}

static void sleep_until_needed(void) {
  pthread_mutex_lock(&sleep_lock);
  atomic_fetch_add(&sleepers, 1);
  while (atomic_load(&unfinished) == 0) pthread_cond_wait(&wake_up, &sleep_lock);
  atomic_fetch_sub(&sleepers, 1);
  pthread_mutex_unlock(&sleep_lock);
}

static void *serve(void *own_scratch) {
  scratch = own_scratch;
  set_float_mode(float_mode() | FLUSH_SUBNORMALS);
  for (;;) {
    sleep_until_needed();
    double last_task = now_ms();
    for (long turn = 0; turn % 64 != 0 || now_ms() - last_task < SPIN_MS; turn++) {
      /* Watching one's own share alone keeps idle threads off the cache lines of busy ones. */
      int has_work = atomic_load(&shares[scratch->thread].unclaimed) > 0;
      if (has_work && run_tasks(scratch->thread) > 0) last_task = now_ms();
      else relax(turn);
    }
  }
  return NULL;
}

static void spread(const Call *call, Span span, Work work) {
  if (work.units <= 0) return;
  long tasks = smaller(work.units, (long)thread_count * TASKS_PER_THREAD);
  if (work.cost < tasks * SMALLEST_TASK_COST) tasks = (long)(work.cost / SMALLEST_TASK_COST);
  if (tasks <= 1 || thread_count == 1) {
    span(call, 0, work.units);
    return;
  }
  job.call = call;
  job.span = span;
  job.work = work;
  job.tasks = tasks;
  atomic_store(&unfinished, tasks);
  for (int thread = 0; thread < thread_count; thread++) {
    shares[thread].end = ceil_div(tasks * (thread + 1), thread_count);
    atomic_store(&shares[thread].unclaimed, shares[thread].end - ceil_div(tasks * thread, thread_count));
  }
  if (atomic_load(&sleepers) > 0) {
    pthread_mutex_lock(&sleep_lock);
    pthread_cond_broadcast(&wake_up);
    pthread_mutex_unlock(&sleep_lock);
  }
  run_tasks(0);
  for (long turn = 0; atomic_load(&unfinished) > 0; turn++) relax(turn);
}

static Scratch *new_scratch(void) {
  Scratch *memory = aligned_alloc(64, sizeof(Scratch));
  if (memory) memory->thread = started_threads, memory->packed_job = -1;
  return memory;
}

/* Returns the number of threads that run kernels, or 0 if there is no memory for one. */
static int start_pool(int wanted) {
  if (!callers_scratch && !(callers_scratch = new_scratch())) return 0;
  /* Signals are for the host's threads. */
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  for (pthread_t thread; started_threads < smaller(wanted, MOST_THREADS); started_threads++) {
    Scratch *own = new_scratch();
    if (!own || pthread_create(&thread, NULL, serve, own) != 0) break;
    pthread_detach(thread);
  }
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  thread_count = smaller(wanted, started_threads);
  return thread_count;
}
