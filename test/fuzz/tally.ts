/** More discards than this share mean that the comparison no longer proves much. */
const MOST_DISCARDED = 0.02;
/** Extreme values are meant to overflow and to tie, so more of their runs give no verdict. */
const MOST_UNJUDGED = 0.1;
const SEEDS_SHOWN = 20;

function seedsText(seeds) {
  if (seeds.length === 0) return "";
  const more = seeds.length > SEEDS_SHOWN ? ", ..." : "";
  return ` (seeds ${seeds.slice(0, SEEDS_SHOWN).join(", ")}${more})`;
}

/** What a campaign has found so far. */
export class Tally {
  readonly seeds = { passed: [], unjudged: [], settled: [], discarded: [], failed: [] };
  readonly reports = [];
  private programs = 0;
  private kernels = 0;
  private readonly programsByFlags = new Map();
  private readonly lawBreakers = [];
  private readonly brokenLaws = new Set();

  add(seed, { status, kernels }, flags) {
    this.seeds[status].push(seed);
    this.programs++;
    this.kernels += kernels;
    this.programsByFlags.set(flags, (this.programsByFlags.get(flags) ?? 0) + 1);
  }

  /** Tells whether one of these laws was unbroken until now. */
  addBreaches(seed, breaches) {
    const known = this.brokenLaws.size;
    if (breaches.length > 0) this.lawBreakers.push(seed);
    for (const { name } of breaches) this.brokenLaws.add(name);
    return this.brokenLaws.size > known;
  }

  private get discardsTooMany() {
    const exceeds = (seeds, share) => seeds.length > 1 + share * this.programs;
    const { discarded, unjudged } = this.seeds;
    return exceeds(discarded, MOST_DISCARDED) || exceeds(unjudged, MOST_UNJUDGED);
  }

  get isClean() {
    return this.seeds.failed.length + this.lawBreakers.length === 0 && !this.discardsTooMany;
  }

  progress() {
    const { passed, unjudged, settled, discarded, failed } = this.seeds;
    const counts = [
      `${passed.length} passed`,
      `${unjudged.length} passed with no verdict on extreme values`,
      `${settled.length} settled as rounding`,
      `${discarded.length} discarded on a discontinuity`,
      `${failed.length} failed${seedsText(failed)}`,
    ];
    const breakers = `${this.lawBreakers.length} broke a law${seedsText(this.lawBreakers)}`;
    return `${this.programs} programs: ${counts.join(", ")}; ${breakers}`;
  }

  summary() {
    const shares = [...this.programsByFlags].map(([flags, count]) => `${count} with ${flags}`);
    const lines = [`${this.kernels} kernels; programs: ${shares.join(", ")}`, this.progress()];
    if (this.brokenLaws.size > 0) lines.push(`Broken laws: ${[...this.brokenLaws].join(", ")}.`);
    if (this.discardsTooMany) lines.push("Too many were discarded to prove much.");
    return lines.join("\n");
  }
}
