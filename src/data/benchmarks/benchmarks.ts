import catalogue from "./benchmarks.json" with { type: "json" };

export interface BenchmarkFile {
  readonly name: string;
  /** Within the repository. If this is a zip archive, the file is its member of that name. */
  readonly path: string;
  readonly bytes: number;
  readonly sha256: string;
}

export interface Benchmark {
  readonly name: string;
  /** Whom to cite. */
  readonly credit: string;
  /** On GitHub, as owner/name. */
  readonly repository: string;
  readonly commit: string;
  readonly files: readonly BenchmarkFile[];
}

export const BENCHMARKS: readonly Benchmark[] = catalogue;
