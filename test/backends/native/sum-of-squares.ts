/** Run as a process of its own by the cache tests. Prints 14. */
import { evaluate } from "../../../src/dsl/sessions/session.js";
import { tensor } from "../../../src/dsl/variable.js";

const total = await evaluate(tensor([1, 2, 3], ["item"]).square().sum(), { backend: "native" });
console.log(total.item());
