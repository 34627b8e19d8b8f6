/** A batch of users' histories as tensors. */
import { type Histories, packHistories } from "../../data/core/histories.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { type Assignment, indexInput, input } from "../../dsl/variable.js";
import { axis, type Axis, elementCount, sizedAxis } from "../../ir/axis.js";

type Positions = ["row", "position"];

/**
 * Most histories are short, so several lie end to end in each row. Give `sequence` to attention, as
 * a mask that keeps them apart.
 */
export interface Sequences {
  readonly item: Axis<"item">;
  /** The users of the batch. */
  readonly user: Axis<"user">;
  readonly row: Axis<"row">;
  readonly position: Axis<"position">;
  readonly items: Index<Positions, "item">;
  /** In training, the item that the user chose next. */
  readonly next: Index<Positions, "item">;
  /** How many later positions the user has. */
  readonly age: Index<Positions, "position">;
  /** The number of the user within the batch, and -1 at padding. */
  readonly sequence: Tensor<Positions, "i32">;
  readonly padding: Tensor<Positions, "bool">;
  /** The row of each user's latest position. */
  latest<W extends string>(rows: Tensor<[...Positions, W]>): Tensor<["user", W]>;
}

export interface SequenceInputs {
  readonly sequences: Sequences;
  /** With `targets`, each history's last item is only there to be predicted. */
  assign(histories: Histories, targets: boolean): Assignment[];
}

export function createSequences(itemCount: number, length: number): SequenceInputs {
  const [item, position] = [axis("item", itemCount), axis("position", length)];
  const [user, row] = [axis("user"), axis("row")];
  const place = sizedAxis("place", elementCount([row, position]));
  const items = indexInput("items", [row, position], item);
  const next = indexInput("next items", [row, position], item);
  const age = indexInput("ages", [row, position], position);
  const sequence = input("sequence", [row, position], "i32");
  const last = indexInput("latest positions", [user], place);
  const latest: Sequences["latest"] = (rows) => rows.reshape([place, rows.axes[2]]).gather(last);
  const padding = sequence.less(0);
  return {
    sequences: { item, user, row, position, items, next, age, sequence, padding, latest },
    assign(histories, targets) {
      const packed = packHistories(histories, length, targets);
      return [
        items.assign(packed.items),
        next.assign(packed.next),
        age.assign(packed.age),
        sequence.assign(packed.sequence),
        last.assign(packed.last),
      ];
    },
  };
}
