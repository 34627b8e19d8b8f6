// What the words in the name of a column say, where the name as a whole is not a known one.
import { findEdgeEnds, findKnown, isRowNumberName, WEIGHT_NAMES } from "./roles.js";

const list = (words: string) => words.split(" ");
const pairs = (words: string) => list(words).map((pair) => pair.split("/"));

/** What tells the two ends apart in names such as `user_a` and `user_b`. The source is first. */
const SIDES = pairs(
  "1/2 0/1 a/b i/j u/v x/y h/t from/to source/target source/destination source/dest src/dst src/dest " +
    "src/tgt src/trg start/end origin/dest origin/destination head/tail left/right first/second " +
    "home/away out/in sender/receiver sender/recipient",
);
/** Two roles that one kind of thing plays. The order of their columns gives the direction. */
const ROLES = pairs(
  "follower/followee follower/followed follower/following subject/object query/subject " +
    "parent/child bait/prey caller/callee winner/loser buyer/seller employee/manager " +
    "regulator/target citing/cited importer/exporter payer/payee lender/borrower",
);
const RELATIVES = list("friend neighbor neighbour partner contact other related similar ref boss");
const PEOPLE = list(
  "user uid customer client person author actor student member reviewer patient reader player " +
    "listener visitor voter director developer",
);
const THINGS = list(
  "item/iid/product/asin/sku movie/film/title book/isbn paper/article/publication artist " +
    "song/track album tag genre venue/conference/journal course group/club/team game page/post " +
    "business/restaurant/shop/store company/firm gene/protein drug/compound/chemical disease " +
    "pathway keyword/term/word document/doc topic/category repo/repository/project recipe " +
    "ingredient order/basket/invoice session video anime playlist event skill",
).map((synonyms) => synonyms.split("/"));
const FILLERS = list("id ids idx index key no nr num number name code");
const TIME_WORDS = list("time timestamp timestamps ts date datetime year epoch unixtime since at");
const RELATION_NAMES = list(
  "relation relationtype relationship relationshiptype predicate edgetype rel reltype relationid " +
    "interaction interactiontype linktype type",
);

/** Without what graph databases add: `~from`, `weight:Double`, `personId:START_ID(Person)`. */
export function bareName(name: string): string {
  const field = /:(START_ID|END_ID|ID|TYPE|LABEL)(?:\(.*\))?$/.exec(name)?.[1];
  return field ?? name.replace(/^~|:[a-z]+(?:\[\])?(?:\(\w+\))?$/gi, "");
}

/** The `Person` of `:START_ID(Person)`. */
export const idSpaceOf = (name: string): string | undefined =>
  /:(?:START_|END_)?ID\((.+)\)$/.exec(name)?.[1];

export const wordsOf = (name: string): string[] =>
  (bareName(name).match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{Lo}+|\d+/gu) ?? []).map((word) =>
    word.toLowerCase(),
  );

/** What the ids in a column stand for: the `user` of `userID`. */
export const nounOf = (name: string): string =>
  wordsOf(name)
    .filter((word) => !FILLERS.includes(word))
    .join("_");

export const isIdName = (name: string): boolean => wordsOf(name).at(-1) === "id";

export const isTimeName = (name: string): boolean =>
  wordsOf(name).some((word) => TIME_WORDS.includes(word));

/** The number of a row, or the id of an edge. */
export const isRowName = (name: string): boolean =>
  isRowNumberName(name) ||
  (wordsOf(name).length > 0 && /^(?:|edge|link|row|interaction|rel|s)$/.test(nounOf(name)));

export const findWeight = (names: readonly string[]): number =>
  findKnown(names.map(bareName), WEIGHT_NAMES);

export function findRelation(names: readonly string[]): number {
  const named = findKnown(names.map(bareName), RELATION_NAMES);
  return named >= 0 ? named : names.indexOf("~label");
}

/** Ends whose names leave no doubt. */
export function findNamedEnds(names: readonly string[]): number[] | undefined {
  const ofTools = (wanted: string[]) => wanted.map((name) => names.indexOf(name));
  const decorated = names.map((name) => (bareName(name) === name ? "" : bareName(name)));
  return (
    findEdgeEnds(decorated) ??
    findEdgeEnds(names) ??
    pairs("_start/_end _from/_to")
      .map(ofTools)
      .find((ends) => !ends.includes(-1))
  );
}

/**
 * For names that differ only in the side that they name, 1 if the first is the source and -1 if it
 * is the target. Otherwise 0.
 */
export function twinOrder(first: string, second: string): number {
  const [a, b] = [wordsOf(first), wordsOf(second)];
  if (a.length === 0 || first === "" || /^\d+$/.test(first)) return 0;
  // pandas reads a repeated name as NAME.1.
  if (first === second || second === `${first}.1`) return 1;
  const differing = a.flatMap((word, at) => (word === b[at] ? [] : [[word, b[at]]]));
  if (a.length !== b.length || differing.length !== 1) return 0;
  const [[x, y]] = differing;
  const has = (known: string[][], p: string, q: string) =>
    known.some(([source, target]) => source === p && target === q);
  if (has(SIDES, x, y) || has(ROLES, x, y) || has(ROLES, y, x)) return 1;
  // Only words say which way an edge goes, and the order of `b,a` is as likely to be meant.
  return has(SIDES, y, x) ? (x.length > 1 ? -1 : 1) : 0;
}

/** Twins, and not the start of a series such as `f1`, `f2`, `f3`. */
export function areTwins(names: readonly string[], first: number, second: number): boolean {
  if (twinOrder(names[first], names[second]) === 0) return false;
  const stem = (name: string) => name.replace(/\d+$/, "#");
  return names.filter((name) => stem(name) === stem(names[first])).length <= 2;
}

function kindOfThing(name: string): string | undefined {
  const kinds = wordsOf(name.replace(/(?<=[a-z]{3})id$/, "")).map((word) => {
    const singular = word.replace(/(?<!s)s$/, "");
    if (PEOPLE.includes(singular)) return "people";
    return THINGS.find((synonyms) => synonyms.includes(singular))?.[0];
  });
  return kinds.findLast((kind) => kind !== undefined);
}

/** Whether two columns of ids name one kind of thing or two, as far as their names tell. */
export function compareKinds(
  first: string,
  second: string,
): "one" | "two" | "perhaps two" | undefined {
  const kinds = [kindOfThing(first), kindOfThing(second)];
  if (kinds[0] && kinds[1]) return kinds[0] === kinds[1] ? "one" : "two";
  const [a, b] = [nounOf(first), nounOf(second)];
  const relatives = [...RELATIVES, ...ROLES.flat(), ...SIDES.flat()];
  const isRelative = [first, second].flatMap(wordsOf).some((word) => relatives.includes(word));
  if (isRelative || a.includes(b) || b.includes(a)) return "one";
  return kinds[0] || kinds[1] || [first, second].every(isIdName) ? "perhaps two" : undefined;
}

/** Whether the names are those of things, such as `author` and `paper_id`. */
export const nameThings = (...names: string[]): boolean =>
  names.every(
    (name) =>
      kindOfThing(name) !== undefined ||
      RELATIVES.includes(nounOf(name)) ||
      (isIdName(name) && !isRowName(name)),
  );
