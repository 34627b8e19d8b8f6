/** What a reader has to tell: what it assumed, and what it is unsure of. */
export interface Remarks {
  readonly notes: string[];
  readonly warnings: string[];
}
