// The grammar of OpenSMILES, with RDKit's dative bonds. The chemistry library reads more than that:
// it closes a branch that a cut left open, and passes over a bond that leads nowhere.
const TOKEN =
  /(?<atom>\[[^[\]]+\]|Br|Cl|[A-Za-z*])|(?<bond>->|<-|[-=#$:/\\~])|(?<ring>\d|%\d\d|%\(\d+\))|(?<mark>[().])/y;

/** The kinds of token that may follow each kind. A leading or a doubled dot does no harm. */
const FOLLOWERS: Record<string, readonly string[]> = {
  atom: ["atom", "bond", "ring", "(", ")", ".", "end"],
  ring: ["atom", "bond", "ring", "(", ")", ".", "end"],
  ")": ["atom", "bond", "ring", "(", ")", ".", "end"],
  bond: ["atom", "ring"],
  "(": ["atom", "bond", "."],
  ".": ["atom", "."],
};

/** What follows white space is a name, or an extension. Rings and elements are left to the library. */
export function isWellFormed(text: string): boolean {
  const [smiles] = text.split(/\s/, 1);
  let [previous, depth] = [".", 0];
  for (let at = 0; at < smiles.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const groups = TOKEN.exec(smiles)?.groups;
    const kind = groups?.mark ?? ["atom", "bond", "ring"].find((name) => groups?.[name]);
    if (!kind || !FOLLOWERS[previous].includes(kind)) return false;
    depth += Number(kind === "(") - Number(kind === ")");
    if (depth < 0) return false;
    previous = kind;
  }
  return depth === 0 && FOLLOWERS[previous].includes("end");
}
