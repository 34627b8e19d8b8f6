/** A process of its own, which checks the types of one file and writes its findings as JSON. */
import { checkTypes } from "../../aot/subjects/read-source.js";

process.stdout.write(JSON.stringify(checkTypes(process.argv[2])));
