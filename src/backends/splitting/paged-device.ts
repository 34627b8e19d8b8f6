/** Makes a device hold tensors past its limit for one buffer, as lists of pages. */
import type { Kernel } from "../../compiler/loop-ir.js";
import type { Target } from "../../compiler/target.js";
import { range } from "../../ir/axis.js";
import { type Device, type Download, type Launch, type Recording } from "../device.js";
import { SUBMITTED_FLOPS } from "../device.js";
import type { DType } from "../../ir/scalar-functions.js";
import type { BackendName } from "../engine.js";
import { bytesOfPage, type Layout, layoutOf, type Place, type Room } from "./layout.js";
import { copyKernel, kernelOf, shapeOf, sizesOf } from "./piece-kernel.js";
import { type Divisible, isDivisible, type Piece, type PieceLimits, piecesOf } from "./pieces.js";
import type { WholeLaunch } from "./pieces.js";

type Pages = readonly unknown[];

/** A launch as the device makes it, before its places have buffers. */
export interface PagedLaunch {
  readonly kernel: Kernel;
  readonly places: readonly Place[];
  readonly sizes: readonly number[];
  readonly flops?: number;
}

/** A page holds whole vectors. */
const PAGE_ALIGNMENT = 16;

/** The code of a kernel is the kernel itself, since each launch may need other pieces of it. */
export class PagedDevice implements Device<Pages, Kernel> {
  readonly backend: BackendName;
  readonly description: string;
  readonly memoryBytes: number;
  private readonly limits: PieceLimits & Room;
  private readonly copy = copyKernel();
  private readonly codes = new WeakMap<Kernel, unknown>();
  /** Some devices keep code only as long as the list that it came in. */
  private readonly lists = new WeakMap<Kernel, unknown[]>();
  private readonly pieceKernels = new WeakMap<Kernel, Map<string, Kernel>>();

  constructor(
    private readonly device: Device,
    readonly target: Target,
    flops = SUBMITTED_FLOPS,
  ) {
    this.backend = device.backend;
    this.description = device.description;
    this.memoryBytes = device.memoryBytes;
    const vectors = Math.max(1, Math.floor(target.maxBufferBytes / PAGE_ALIGNMENT));
    this.limits = { pageBytes: vectors * PAGE_ALIGNMENT, bindings: target.maxBindings, flops };
  }

  print(kernel: Kernel): string {
    return this.device.print(kernel);
  }

  async build(kernels: readonly Kernel[]): Promise<Kernel[]> {
    const missing = [...new Set(kernels)].filter((kernel) => !this.codes.has(kernel));
    const codes = missing.length > 0 ? await this.device.build(missing) : [];
    for (const [k, kernel] of missing.entries()) {
      this.codes.set(kernel, codes[k]);
      this.lists.set(kernel, codes);
    }
    return [...kernels];
  }

  private pageNumbers(bytes: number): number[] {
    return range(Math.max(1, Math.ceil(bytes / this.limits.pageBytes)));
  }

  private inPages<Data extends Float32Array | Int32Array>(data: Data): Data[] {
    const length = this.limits.pageBytes / 4;
    return this.pageNumbers(data.byteLength).map(
      (page) => data.subarray(page * length, (page + 1) * length) as Data,
    );
  }

  allocate(bytes: number): Pages {
    const { pageBytes } = this.limits;
    return this.pageNumbers(bytes).map((k) =>
      this.device.allocate(bytesOfPage(bytes, k, pageBytes)),
    );
  }

  free(pages: Pages): void {
    for (const page of pages) this.device.free(page);
  }

  write(pages: Pages, data: Float32Array | Int32Array): void {
    this.inPages(data).forEach((part, k) => this.device.write(pages[k], part));
  }

  read(downloads: readonly Download<Pages>[]): Promise<void> {
    return this.device.read(
      downloads.flatMap(({ buffer: pages, into: all }) =>
        this.inPages(all).map((into, k) => ({ buffer: pages[k], into })),
      ),
    );
  }

  async confirm(): Promise<void> {
    await this.device.confirm?.();
  }

  private kernelFor(kernel: Divisible, piece: Piece, layout: Layout): Kernel {
    const known = this.pieceKernels.get(kernel) ?? new Map<string, Kernel>();
    this.pieceKernels.set(kernel, known);
    const shape = shapeOf(kernel, piece, layout);
    if (!known.has(shape)) known.set(shape, kernelOf(kernel, piece, layout, this.limits.pageBytes));
    return known.get(shape)!;
  }

  /** The launches that stand for one. There are none if it would need too many pages at once. */
  split(kernel: Kernel, launch: WholeLaunch): PagedLaunch[] | undefined {
    const { sizes, bytes, flops = 0 } = launch;
    const isPaged = bytes.some((each) => each > this.limits.pageBytes);
    if (!isPaged && flops <= this.limits.flops) {
      const places = bytes.map((each, binding) => ({ binding, page: 0, bytes: each }));
      return [{ kernel, places, sizes, flops }];
    }
    if (!isDivisible(kernel)) return undefined;
    const launches: PagedLaunch[] = [];
    for (const piece of piecesOf(kernel, launch, this.limits)) {
      const layout = layoutOf(kernel, bytes, piece, this.limits);
      if (!layout) return undefined;
      launches.push(...layout.copies.map((copy) => ({ kernel: this.copy, ...copy })), {
        kernel: this.kernelFor(kernel, piece, layout),
        places: layout.places,
        sizes: [...sizes, ...sizesOf(piece, layout)],
        flops: flops * piece.share,
      });
    }
    return launches;
  }

  /** The scratch pages that some launches need, which they use in turn. */
  private scratchesFor(launches: readonly PagedLaunch[]): Map<DType, unknown> {
    const needed = new Map<DType, number>();
    for (const place of launches.flatMap(({ places }) => places)) {
      if (!("scratch" in place)) continue;
      needed.set(place.scratch, Math.max(place.bytes, needed.get(place.scratch) ?? 0));
    }
    return new Map([...needed].map(([dtype, bytes]) => [dtype, this.device.allocate(bytes)]));
  }

  /** The kernels that `split` gives for these launches must have been built. */
  record(launches: readonly Launch<Pages, Kernel>[]): Recording {
    const pieces = launches.map((launch) => this.split(launch.code, launch)!);
    const scratches = this.scratchesFor(pieces.flat());
    const calls = launches.flatMap(({ buffers }, k) =>
      pieces[k].map(({ kernel, places, sizes, flops }) => ({
        code: this.codes.get(kernel),
        buffers: places.map((x) =>
          "scratch" in x ? scratches.get(x.scratch) : buffers[x.binding][x.page],
        ),
        bytes: places.map(({ bytes }) => bytes),
        sizes,
        flops,
      })),
    );
    const recording = this.device.record(calls);
    return {
      submit: () => recording.submit(),
      time: async () => {
        const times = await recording.time!();
        return pieces.map(({ length }) => times.splice(0, length).reduce((a, b) => a + b, 0));
      },
      free: () => {
        recording.free();
        this.free([...scratches.values()]);
      },
    };
  }
}
