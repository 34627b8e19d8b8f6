import type { InteractionLog } from "../core/dataset.js";
import type { DataKind } from "./kind.js";

export const interactionLog: DataKind<InteractionLog> = {
  example: "Amazon Video Games",
  counts({ format, userIds, itemIds, items }) {
    return { format, users: userIds.length, items: itemIds.length, interactions: items.length };
  },
  summary: ({ userIds, itemIds, items }) =>
    `${userIds.length} users, ${itemIds.length} items, ${items.length} interactions`,
  ids: ({ userIds }) => userIds,
  parts({ userIds, itemIds, start, items }) {
    return { users: userIds, items: itemIds, interactions: [start, items] };
  },
  misfit(_, { name, sharesPart }) {
    if (sharesPart("items")) return undefined;
    return { was: `the items of ${name}`, is: "has others", wayOut: "Train on this log" };
  },
  colouring: ({ userIds, start }) => ({
    title: "interactions",
    values: Float32Array.from(userIds, (_, user) => start[user + 1] - start[user]),
  }),
};
