/**
 * Which buffers a piece binds. Where its pages would take too many bindings, the shortest stretches
 * that it reads are first copied side by side into a scratch page, which takes one for them all.
 */
import type { DType } from "../../ir/scalar-functions.js";
import { type Divisible, lengthIn, type Piece } from "./pieces.js";

/** A page of one of the launch's buffers, or the scratch page for floats or for integers. */
export type Place = { readonly bytes: number } & (
  { readonly binding: number; readonly page: number } | { readonly scratch: DType }
);

/** Where a piece finds elements of one of the launch's buffers. */
export interface View {
  /** A position among the layout's places. */
  readonly place: number;
  /** What to add to an offset, in vectors of 4 elements. It is absent for a buffer that is whole. */
  readonly shift?: number;
}

export interface Copy {
  readonly places: readonly [from: Place, to: Place];
  readonly sizes: readonly [from: number, to: number, count: number];
}

export interface Layout {
  readonly places: readonly Place[];
  /** For each binding of the launch, one for each page that the piece can reach. */
  readonly views: readonly (readonly View[])[];
  /** To be made before the piece runs. */
  readonly copies: readonly Copy[];
}

export interface Room {
  readonly pageBytes: number;
  readonly bindings: number;
}

export const bytesOfPage = (bytes: number, page: number, pageBytes: number): number =>
  Math.min(pageBytes, bytes - page * pageBytes);

const scratchFor = (kernel: Divisible, binding: number): DType =>
  kernel.bindings[binding].dtype === "f32" ? "f32" : "i32";

/** Where each packed binding starts in its scratch page, and the elements that each of those holds. */
function pack(kernel: Divisible, { pages, reaches }: Piece, room: Room) {
  const [packed, filled] = [new Map<number, number>(), new Map<DType, number>()];
  const pagesOf = (binding: number): number => pages.get(binding)?.length ?? 1;
  let unpacked = kernel.bindings.reduce((sum, _, binding) => sum + pagesOf(binding), 0);
  const starts = kernel.kind === "loop" ? kernel.reduction?.starts : undefined;
  const shortestFirst = [...reaches].sort(([, a], [, b]) => lengthIn(a) - lengthIn(b));
  for (const [binding, reach] of shortestFirst) {
    if (unpacked + filled.size <= room.bindings) break;
    const scratch = scratchFor(kernel, binding);
    const start = filled.get(scratch) ?? 0;
    const end = start + 4 * Math.ceil(lengthIn(reach) / 4);
    if (kernel.bindings[binding].written || binding === starts || 4 * end > room.pageBytes)
      continue;
    packed.set(binding, start);
    filled.set(scratch, end);
    unpacked -= pagesOf(binding);
  }
  return { packed, filled };
}

/** There is none if the piece needs too many bindings even so, or would write to two pages. */
export function layoutOf(
  kernel: Divisible,
  bytes: readonly number[],
  piece: Piece,
  room: Room,
): Layout | undefined {
  const pageLength = room.pageBytes / 4;
  const { packed, filled } = pack(kernel, piece, room);
  const scratches = [...filled.keys()].sort();
  const places: Place[] = scratches.map((x) => ({ scratch: x, bytes: 4 * filled.get(x)! }));
  const copies: Copy[] = [];

  const views = kernel.bindings.map((_, binding): View[] => {
    const placeOf = (page: number): Place => {
      return { binding, page, bytes: bytesOfPage(bytes[binding], page, room.pageBytes) };
    };
    const start = packed.get(binding);
    if (start === undefined) {
      const pages = piece.pages.get(binding);
      if (!pages) return [{ place: places.push(placeOf(0)) - 1 }];
      return pages.map((x) => ({
        place: places.push(placeOf(x)) - 1,
        shift: (-x * pageLength) / 4,
      }));
    }
    const [first, last] = piece.reaches.get(binding)!;
    const place = scratches.indexOf(scratchFor(kernel, binding));
    for (let from = first; from <= last;) {
      const page = Math.floor(from / pageLength);
      const count = Math.min(last + 1, (page + 1) * pageLength) - from;
      const sizes = [from - page * pageLength, start + from - first, count] as const;
      copies.push({ places: [placeOf(page), places[place]], sizes });
      from += count;
    }
    return [{ place, shift: (start - first) / 4 }];
  });
  const writesTwoPages = kernel.bindings.some(({ written }, k) => written && views[k].length > 1);
  return places.length > room.bindings || writesTwoPages ? undefined : { places, views, copies };
}
