import { ArcgradError } from "../../ir/errors.js";
import { fileError } from "../files/file-error.js";

const LONGEST_SILENCE_MS = 60_000;
const TRY_AGAIN = "Check the connection and try again, or fetch the file by hand";

/** Gives up on a server that falls silent or sends more than `mostBytes`. */
export async function fetchBytes(
  url: string,
  mostBytes: number,
  onReceive: (bytesSoFar: number) => void,
): Promise<Buffer> {
  const stop = new AbortController();
  const silence = setTimeout(
    () => stop.abort(new Error("no answer for a minute")),
    LONGEST_SILENCE_MS,
  );
  try {
    const response = await fetch(url, { signal: stop.signal });
    if (!response.ok) throw fileError(url, `the server answered ${response.status}`, TRY_AGAIN);
    const chunks: Uint8Array[] = [];
    let received = 0;
    for await (const chunk of response.body ?? []) {
      silence.refresh();
      received += chunk.length;
      if (received > mostBytes) {
        throw fileError(url, `it is larger than the ${mostBytes} bytes expected`, TRY_AGAIN);
      }
      chunks.push(chunk);
      onReceive(received);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof ArcgradError) throw error;
    const { message, cause } = error as Error;
    const reason = cause instanceof Error && cause.message ? cause.message : message;
    throw fileError(url, `the download failed (${reason})`, TRY_AGAIN);
  } finally {
    clearTimeout(silence);
    stop.abort();
  }
}
