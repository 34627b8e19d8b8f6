// npx arcgrad compile classifier.ts --target wasm --out classifier && node main.js
import { load } from "./classifier/index.js";

const graph = {
  features: [
    [1, 0, 0],
    [1, 1, 0],
    [0, 1, 1],
    [0, 0, 1],
  ],
  source: [0, 1, 2, 3],
  target: [1, 0, 3, 2],
};

const model = await load();
await model.set({ ...graph, labels: [0, 0, 1, 1] });
for (let k = 0; k < 30; k++) await model.step();
const { classes } = await model.predict(graph);
console.log(...classes.data);
await model.close();
