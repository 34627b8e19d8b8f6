/** What a reader took one column or attribute of a file for. */
export interface ColumnRole {
  /** What the rows of its table stand for. */
  readonly of: "edges" | "nodes" | "graphs" | "events";
  /** Its name, or its position from 1 where it has none. */
  readonly column: string;
  /** Such as "source", "target", "weight", "relation", "id", "label", "feature" or "unused". */
  readonly role: string;
}
