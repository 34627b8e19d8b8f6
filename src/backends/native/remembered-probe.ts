/** Keeps what a compiler said of itself, since starting it takes a tenth of a first step. */
import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { attempt, cacheFolder, readCached } from "../cache-folder.js";

const LAST_LINE = "\n// end\n";

/** Changes with the command, the compiler's file and the processor. Only Linux tells the last. */
function fingerprint([program, ...args]: readonly string[]): string | undefined {
  const folders = program.includes("/") ? [""] : (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => resolve(folder, program)).find(fs.existsSync);
  if (!found || !fs.existsSync("/proc/cpuinfo")) return undefined;
  const [firstProcessor] = fs.readFileSync("/proc/cpuinfo", "utf8").split("\n\n");
  const features = firstProcessor.match(/^(model|cpu family|flags|Features|CPU part).*$/gm);
  const { size, mtimeMs } = fs.statSync(found);
  const facts = JSON.stringify([fs.realpathSync(found), size, mtimeMs, args, features]);
  return features ? createHash("sha256").update(facts).digest("hex").slice(0, 32) : undefined;
}

/** A cache that cannot be read or written only costs time here; building kernels reports it. */
export async function rememberedProbe(
  command: readonly string[],
  probe: () => Promise<string>,
): Promise<string> {
  const key = attempt(() => fingerprint(command));
  const folder = attempt(() => join(cacheFolder(), "compilers"));
  if (!key || !folder) return probe();
  const known = readCached(join(folder, key))?.toString();
  if (known?.endsWith(LAST_LINE)) return known.slice(0, -LAST_LINE.length);
  const answer = await probe();
  attempt(() => {
    const draft = join(folder, `${randomUUID()}.tmp`);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.writeFileSync(draft, answer + LAST_LINE, { mode: 0o600 });
    fs.renameSync(draft, join(folder, key));
  });
  return answer;
}
