/** More discards than this share mean that the comparison no longer proves much. */
export const MOST_DISCARDED = 0.02;

/** What a campaign has found so far. */
export class Tally {
  readonly seeds = { passed: [], discarded: [], failed: [] };
  readonly reports = [];
  private programs = 0;
  private kernels = 0;
  private readonly programsByFlags = new Map();

  add(seed, { status, kernels }, flags) {
    this.seeds[status].push(seed);
    this.programs++;
    this.kernels += kernels;
    this.programsByFlags.set(flags, (this.programsByFlags.get(flags) ?? 0) + 1);
  }

  private get discardsTooMany() {
    return this.seeds.discarded.length > 1 + MOST_DISCARDED * this.programs;
  }

  get isClean() {
    return this.seeds.failed.length === 0 && !this.discardsTooMany;
  }

  progress() {
    const { passed, discarded, failed } = this.seeds;
    const counts = [
      `${passed.length} passed`,
      `${discarded.length} discarded on a discontinuity`,
      `${failed.length} failed${failed.length > 0 ? ` (seeds ${failed.join(", ")})` : ""}`,
    ];
    return `${this.programs} programs: ${counts.join(", ")}`;
  }

  summary() {
    const shares = [...this.programsByFlags].map(([flags, count]) => `${count} with ${flags}`);
    const lines = [`${this.kernels} kernels; programs: ${shares.join(", ")}`, this.progress()];
    if (this.discardsTooMany) lines.push("Too many were discarded to prove much.");
    return lines.join("\n");
  }
}
