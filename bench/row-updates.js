/** row-updates.js [BACKEND]: one step on an embedding table of 10,000 rows and of a million. */
import { adam, axis, dot, minimize, openSession, parameter, randomKey, sgd } from "arcgrad";
import { softplus, sparseAdam, state, uniformInit } from "arcgrad";
import { median } from "./race.js";

const [backend = "native"] = process.argv.slice(2);
const [row, width, batch] = [axis("row"), axis("width", 64), axis("batch", 1024)];
const [ROUNDS, TURN_MS] = [7, 100];

/** Each step draws new triples of a row, a positive and a negative, all over the table. */
async function open(optimizer, rows) {
  const [table, count] = [parameter([row, width], uniformInit(0.1)), state([], 0, "i32")];
  const keys = randomKey(0).fold(count).split(3);
  const [own, liked, other] = keys.map((key) => table.gather(key.choice([batch], row)));
  const loss = softplus(dot(own, other.sub(liked))).mean();
  const { updates } = minimize({ table }, { loss, optimizer });
  const session = await openSession({ backend, modules: { table }, lengths: { row: rows } });
  const program = await session.compile({
    outputs: loss,
    updates: [...updates, count.becomes(count.add(1))],
  });
  await program.run();
  return { session, program, times: [] };
}

console.log(
  "| Optimiser | 10,000 rows, ms | A million rows, ms | Ratio |\n| --- | --- | --- | --- |",
);
for (const [name, make] of Object.entries({ sgd, sparseAdam, adam })) {
  const tables = [await open(make(0.01), 1e4), await open(make(0.01), 1e6)];
  for (let round = 0; round < ROUNDS; round++) {
    for (const { program, times } of tables) {
      for (const end = performance.now() + TURN_MS; performance.now() < end;) {
        const start = performance.now();
        await program.run();
        times.push(performance.now() - start);
      }
    }
  }
  const [small, large] = tables.map(({ times }) => median(times));
  console.log(
    `| ${[name, ...[small, large, large / small].map((x) => x.toFixed(2))].join(" | ")} |`,
  );
  for (const { session } of tables) await session.close();
}
