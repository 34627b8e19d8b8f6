/** A mistake in a program, its data or its options. The message names the cause and the way out. */
export class ArcgradError extends Error {
  override name = "ArcgradError";
}

/** A run ended because a result is no longer a finite number. */
export class DivergenceError extends ArcgradError {
  override name = "DivergenceError";
}

/** A back end that cannot start, or that failed while it ran. */
export class BackendError extends ArcgradError {
  override name = "BackendError";
}
