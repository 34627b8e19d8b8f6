import { onTestFinished } from "vitest";
import { prepare } from "../../src/train/train.js";

/** A method of any kind with its starting weights and first batch, for the length of one test. */
export async function opened(method, data, options, settings = {}) {
  const { task, instance, open } = prepare(method, data, {
    backend: "reference",
    options,
    ...settings,
  });
  const session = await open();
  onTestFinished(() => session.close());
  return { task, session, model: instance.model, loss: instance.phases[0].loss };
}
