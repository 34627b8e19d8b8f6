// The start of what `npm run fuzz:files` does for as long as it is asked to.
import { expect, test } from "vitest";
import { SAMPLES } from "../fuzz/files/samples.js";
import { runTrial } from "../fuzz/files/trial.js";
import { folderWith } from "./sample-files.js";

const DAMAGED_FILES = Number(process.env.FUZZ_RUNS ?? 60);

test.each(Object.keys(SAMPLES))(
  "%s: a damaged file gives a clean error or valid data",
  async (parser) => {
    const [folder, whole] = [folderWith({}), SAMPLES[parser].length];
    const outcomes = [];
    for (let seed = 0; seed < whole + DAMAGED_FILES; seed++) {
      outcomes.push(await runTrial(parser, seed, folder));
    }
    expect(outcomes.slice(0, whole)).toEqual(Array(whole).fill("read"));
    expect(outcomes).toContain("refused");
  },
);
