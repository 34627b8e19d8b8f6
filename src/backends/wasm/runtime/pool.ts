/**
 * Shares launches out among threads. The caller works too, and waits only for tasks that another
 * thread has begun, so a worker that is slow to start or to wake never stalls a run.
 */
import { BackendError } from "../../../ir/errors.js";
import type { Heap, Memory } from "./heap.js";
import { mayBlock, startThreads, type Thread } from "./threads.js";

const SCRATCH_BYTES = 1.25 * 2 ** 20;
/** A task must be worth the exchange of cache lines that starts it. */
const SMALLEST_TASK_COST = 30_000;
const TASKS_PER_THREAD = 12;

/** Words of the board that threads share. Those that change apart are a cache line apart. */
const WORDS = { ticket: 0, code: 1, call: 2, tasks: 3, modules: 4, unfinished: 16, failed: 17 };
const BOARD_WORDS = 32;

interface Setup {
  readonly memory: Memory;
  readonly boardAddress: number;
  readonly scratch: number;
  readonly words: typeof WORDS;
}

type KernelFunction = (...args: number[]) => number;

declare const WebAssembly: {
  instantiate(
    module: object,
    imports: object,
  ): Promise<{ exports: Record<string, KernelFunction> }>;
};

/**
 * One thread's view of the kernels. Workers get this function as text, so it uses no other name.
 * The ticket has the number of the job above its 12 lowest bits, and in them the unclaimed tasks.
 */
function createHand({ memory, boardAddress, scratch, words }: Setup) {
  const board = new Int32Array(memory.buffer, boardAddress, words.failed + 1);
  const kernels: { cost: KernelFunction; run: KernelFunction }[] = [];
  let modules = 0;
  return {
    board,
    kernels,
    async load(module: object, unused: readonly number[]): Promise<void> {
      for (const code of unused) delete kernels[code];
      const host = { memory, sin: Math.sin, cos: Math.cos };
      const { exports } = await WebAssembly.instantiate(module, { host });
      for (let k = 0; exports[`run${k}`]; k++) {
        kernels.push({ cost: exports[`cost${k}`], run: exports[`run${k}`] });
      }
      modules++;
    },
    /** Runs tasks until none is unclaimed. Gives the last ticket, or nothing if a module is due. */
    work(): number | undefined {
      for (;;) {
        const ticket = Atomics.load(board, words.ticket);
        if (Atomics.load(board, words.modules) > modules) return undefined;
        if ((ticket & 0xfff) === 0) return ticket;
        if (Atomics.compareExchange(board, words.ticket, ticket, ticket - 1) !== ticket) continue;
        // A claimed task keeps the job from ending, so the job's words are read only now.
        const [code, call, tasks] = [board[words.code], board[words.call], board[words.tasks]];
        try {
          kernels[code].run(call, scratch, tasks - (ticket & 0xfff), tasks);
        } catch {
          Atomics.store(board, words.failed, 1);
        }
        if (Atomics.sub(board, words.unfinished, 1) === 1) Atomics.notify(board, words.unfinished);
      }
    },
    /** Waits for a word to change. Launches follow each other closely, so it spins at first. */
    watch(word: number, value: number, sleeps: boolean): void {
      for (let turn = 0; turn < 50_000; turn++) if (Atomics.load(board, word) !== value) return;
      if (sleeps) Atomics.wait(board, word, value);
    },
  };
}

type Hand = ReturnType<typeof createHand>;

/** A worker's handler of messages, also sent as text. It serves until the next module is due. */
function createServer(create: typeof createHand) {
  let hand: Hand;
  let queue = Promise.resolve();
  return ({ setup, module, unused }: { setup: Setup; module: object; unused: number[] }) => {
    hand ??= create(setup);
    queue = queue.then(async () => {
      await hand.load(module, unused);
      for (let ticket = hand.work(); ticket !== undefined; ticket = hand.work()) {
        hand.watch(setup.words.ticket, ticket, true);
      }
    });
  };
}

export class Pool {
  private readonly hand: Hand;
  /** The caller's, and then each worker's. */
  private readonly setups: Setup[];
  /** Kernels that will not run again. Threads let go of them when they load the next module. */
  readonly unused: number[] = [];
  private jobs = 0;
  private loading: Promise<unknown> = Promise.resolve();

  private constructor(
    memory: Memory,
    heap: Heap,
    private readonly workers: Thread[],
  ) {
    const boardAddress = heap.allocate(4 * BOARD_WORDS);
    this.setups = Array.from({ length: this.threads }, () => {
      return { memory, boardAddress, scratch: heap.allocate(SCRATCH_BYTES), words: WORDS };
    });
    this.hand = createHand(this.setups[0]);
  }

  static async start(memory: Memory, heap: Heap, threads: number): Promise<Pool> {
    const workers = await startThreads(threads - 1, `(${createServer})(${createHand})`);
    return new Pool(memory, heap, workers);
  }

  get threads(): number {
    return this.workers.length + 1;
  }

  /** Gives the numbers of the module's kernels. Every thread loads modules in the same order. */
  load(module: object): Promise<number[]> {
    const { hand } = this;
    const loaded = this.loading.then(async () => {
      const first = hand.kernels.length;
      const unused = this.unused.splice(0);
      await hand.load(module, unused);
      this.workers.forEach((worker, k) =>
        worker.postMessage({ setup: this.setups[k + 1], module, unused }),
      );
      Atomics.add(hand.board, WORDS.modules, 1);
      this.announce(0);
      return Array.from(hand.kernels.slice(first), (_, k) => first + k);
    });
    this.loading = loaded.catch(() => {});
    return loaded;
  }

  private announce(tasks: number): void {
    Atomics.store(this.hand.board, WORDS.ticket, (++this.jobs << 12) | tasks);
    Atomics.notify(this.hand.board, WORDS.ticket, tasks > 0 ? tasks - 1 : Infinity);
  }

  run(code: number, call: number): void {
    const { board, kernels, work, watch } = this.hand;
    const worthwhile = this.threads > 1 ? kernels[code].cost(call) / SMALLEST_TASK_COST : 1;
    const tasks = Math.floor(Math.min(worthwhile, this.threads * TASKS_PER_THREAD));
    if (tasks <= 1) return void kernels[code].run(call, this.setups[0].scratch, 0, 1);
    board.set([code, call, tasks], WORDS.code);
    board[WORDS.unfinished] = tasks;
    this.announce(tasks);
    work();
    for (let left; (left = Atomics.load(board, WORDS.unfinished)) > 0;) {
      watch(WORDS.unfinished, left, mayBlock);
    }
    if (Atomics.exchange(board, WORDS.failed, 0)) {
      throw new BackendError("A WebAssembly kernel stopped at an address outside its memory.");
    }
  }

  close(): void {
    for (const worker of this.workers.splice(0)) worker.terminate();
  }
}
