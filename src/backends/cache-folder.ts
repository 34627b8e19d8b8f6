/** The cache holds code that this process runs, so no other user may be able to change it. */
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { BackendError } from "../ir/errors.js";

const user = process.geteuid?.();
const [OTHERS_WRITE, OTHERS_ENTER, STICKY] = [0o022, 0o011, 0o1000];
const WAY_OUT = "Set ARCGRAD_CACHE to a new folder, on a path that only you can write to.";

/** For what another process may remove meanwhile, or whose failure only costs time. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export const namesIn = (folder: string): string[] => attempt(() => fs.readdirSync(folder)) ?? [];

/** How another user could change what an entry holds, if one could. It follows links. */
function exposureOf(path: string, excuses = (_mode: number) => false): string | undefined {
  const entry = attempt(() => fs.lstatSync(path));
  if (!entry || user === undefined) return undefined;
  if (entry.uid !== user && entry.uid !== 0) return `${path} belongs to another user`;
  if (entry.isSymbolicLink()) {
    if (!fs.existsSync(path)) return `${path} is a link to nothing`;
    // Joining would drop "link/..", which the system follows.
    const target = fs.readlinkSync(path);
    const whole = target.startsWith("/") ? target : `${dirname(path)}/${target}`;
    return exposureAbove(whole) ?? exposureOf(whole.replace(/(?<=.)\/+$/, ""), excuses);
  }
  if (entry.mode & OTHERS_WRITE && !excuses(entry.mode)) return `other users can write to ${path}`;
}

/** In a sticky folder such as /tmp, nobody can replace an entry of someone else. */
function exposureAbove(path: string): string | undefined {
  const parent = dirname(path);
  if (parent === path) return undefined;
  return exposureAbove(parent) ?? exposureOf(parent, (mode) => (mode & STICKY) !== 0);
}

function exposureOfCache(folder: string): string | undefined {
  const above = () => exposureAbove(folder) ?? exposureOf(folder);
  // Once it exists, nobody else can make it between this check and its use.
  if (!above()) attempt(() => fs.mkdirSync(folder, { recursive: true, mode: 0o700 }));
  const isClosed = () => (fs.statSync(folder).mode & OTHERS_ENTER) === 0;
  const ofDrivers = namesIn(folder)
    .filter((name) => name.startsWith("swiftshader-"))
    .flatMap((name) => ["", ...namesIn(join(folder, name))].map((x) => join(folder, name, x)))
    .map((path) => exposureOf(path, isClosed));
  const ofKernels = ["native", "compilers"].map((name) => exposureOf(join(folder, name)));
  return [above(), ...ofKernels, ...ofDrivers].find(Boolean);
}

const usualFolder = (): string =>
  resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "arcgrad");

const canWrite = (path: string): boolean =>
  attempt(() => {
    fs.accessSync(path, fs.constants.W_OK);
    return true;
  }) ?? false;

const replacements = new Map<string, string>();

/** Where built kernels and unpacked drivers are kept. It is always safe to delete. */
export function cacheFolder(wanted = resolve(process.env.ARCGRAD_CACHE || usualFolder())): string {
  const cause = exposureOfCache(wanted);
  if (!cause) return wanted;
  const known = replacements.get(wanted);
  const ownTemporary = resolve(tmpdir(), `arcgrad-cache-${user}`);
  const unguessable = `${ownTemporary}-${randomUUID()}`;
  const candidates = [known, attempt(usualFolder), ownTemporary, unguessable];
  const folder = candidates.find((path) => path && !exposureOfCache(path) && canWrite(path));
  const problem = `The cache ${wanted} is not safe to load code from: ${cause}.`;
  if (!folder) throw new BackendError(`${problem} ${WAY_OUT}`);
  if (folder !== known) process.emitWarning(`${problem} Using ${folder} instead. ${WAY_OUT}`);
  replacements.set(wanted, folder);
  return folder;
}

/** A file of the cache, unless it is missing or others could have changed it. */
export function readCached(path: string): Buffer | undefined {
  if (exposureOf(path)) return undefined;
  // Eviction goes by this time.
  attempt(() => fs.utimesSync(path, new Date(), new Date()));
  return attempt(() => fs.readFileSync(path));
}
