// Every entry of the package, so that one report covers them all.
import * as arcgrad from "../dist/index.js";
import * as aot from "../dist/aot/index.js";
import * as models from "../dist/models/index.js";
import * as parts from "../dist/parts.js";
import * as testing from "../dist/testing/index.js";

export { aot, arcgrad, models, parts, testing };
