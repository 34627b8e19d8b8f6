/** How each earlier run.json becomes one of the next version. */
import { isRecord } from "../core/json.js";
import { hashOf } from "./content-hash.js";
import type { JsonObject, Migrations } from "./migrations.js";

const membersOf = (value: unknown): JsonObject => (isRecord(value) ? value : {});

/** What a checkpoint of version 1 calls its run. These phrases are that format's, and no message's. */
function identityInVersion1(record: JsonObject): string {
  const options = Object.entries(membersOf(record.options));
  const settings = {
    "the method": record.method,
    ...Object.fromEntries(options.map(([name, value]) => [`the option ${name}`, value])),
    "the seed": record.seed,
    "the task": record.task,
    "the protocol": record.protocol,
    scoring: record.evaluate ? "on" : "off",
    "the batch size": membersOf(record.sampling).batchSize,
    "the fanout": membersOf(record.sampling).fanout,
    "the hash of the pretrained weights": membersOf(record.pretrained).sha256,
  };
  return hashOf([settings, membersOf(record.data).hash]);
}

/** Version 2 states as data what version 1 left to be worked out from words. */
function fromVersion1(record: JsonObject): JsonObject {
  const { task, protocol, result } = record;
  const data = membersOf(record.data);
  const { collapse } = membersOf(membersOf(result).spread);
  return {
    ...record,
    identity: identityInVersion1(record),
    ...(isRecord(record.data) && {
      data: { ...data, loadOptions: { ...membersOf(data.loadOptions), rules: "1.0" } },
    }),
    holdsOutEdges: task === "link" && !String(protocol).startsWith("all edges"),
    ...(isRecord(result) && { result: { ...result, warnings: collapse ? [collapse] : [] } }),
  };
}

export const RECORD_MIGRATIONS: Migrations<JsonObject> = { 1: fromVersion1 };
