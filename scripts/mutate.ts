/** Breaks each derivative rule in turn, and shows that the checks notice. Run: npm run mutate. */
import { isDeepStrictEqual } from "node:util";
import { runChecks } from "../src/testing/index.js";
import { conventions, gradientsAt, primitiveCases, scalarCases } from "../test/autodiff/cases.js";
import { allMutants, type Mutant, tables } from "./mutate/mutants.js";

/** Changes that leave a rule's meaning as it is, with the reason. */
const EQUIVALENT: Record<string, string> = {
  'extremeShare: factor of apply("toF32", equal(x, spread(y)))':
    "wins are divided by their own sum",
};

interface Check {
  readonly name: string;
  /** How the check failed, if it did. */
  run(): Promise<string | undefined>;
}

const checks: Check[] = [
  ...Object.entries({ ...scalarCases, ...primitiveCases }).map(([name, { f, inputs }]) => ({
    name,
    async run() {
      const [{ status, message = "" }] = await runChecks(f, {
        inputs,
        only: ["gradients"],
        runs: 1,
      });
      if (status === "passed") return undefined;
      return /by (central differences|forward mode)/.exec(message)?.[1] ?? "an error";
    },
  })),
  ...Object.entries(conventions).map(([name, [f, point, gradient]]) => ({
    name,
    run: async () =>
      isDeepStrictEqual(await gradientsAt(f, point), [gradient, gradient])
        ? undefined
        : "a convention",
  })),
];

/** Tries the rule's own cases first, then those that caught a mutant most recently. */
async function firstFailure(rule: string): Promise<string | undefined> {
  const isOwn = ({ name }: Check): number => Number(name.split(" ")[0] === rule);
  for (const check of checks.toSorted((a, b) => isOwn(b) - isOwn(a))) {
    const failure = await check.run();
    if (!failure) continue;
    checks.unshift(...checks.splice(checks.indexOf(check), 1));
    return failure;
  }
  return undefined;
}

async function tryMutant({ rule, replacements }: Mutant): Promise<string | undefined> {
  const wrong = replacements();
  const names = Object.keys(tables) as (keyof typeof tables)[];
  const originals = names.map((name) => ({ ...tables[name] }));
  for (const name of names) Object.assign(tables[name], wrong[name]);
  try {
    return await firstFailure(rule);
  } finally {
    names.forEach((name, k) => Object.assign(tables[name], originals[k]));
  }
}

if (await firstFailure("")) {
  console.error(`The check "${checks[0].name}" fails with no mutant. Fix that first.`);
  process.exit(1);
}

const caughtBy = new Map<string, number>();
const counts = { caught: 0, equivalent: 0, survived: 0 };
const mutants = await allMutants();
for (const mutant of mutants) {
  const title = `${mutant.rule}: ${mutant.change}`;
  const failure = await tryMutant(mutant);
  if (failure) caughtBy.set(failure, (caughtBy.get(failure) ?? 0) + 1);
  else if (EQUIVALENT[title]) console.log(`equivalent  ${title} (${EQUIVALENT[title]})`);
  else console.log(`SURVIVED    ${title}`);
  counts[failure ? "caught" : EQUIVALENT[title] ? "equivalent" : "survived"]++;
}
for (const [failure, count] of caughtBy) console.log(`${count} caught by ${failure}`);
const { caught, equivalent, survived } = counts;
console.log(
  `${mutants.length} mutants: ${caught} caught, ${equivalent} equivalent, ${survived} survived`,
);
process.exitCode = survived > 0 ? 1 : 0;
