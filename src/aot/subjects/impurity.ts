/** Finds what a model must not read: it would be read once, and stay in the bundle as a number. */
import { Node, type SourceFile, SyntaxKind } from "ts-morph";

const RANDOM = "Draw from a key instead, as in key.uniform(axes), or from new HostRandom(seed).";
const CLOCK = "Pass the time as an input instead.";

/** By the name of the function, with that of its interface or module. */
const IMPURE: readonly (readonly [RegExp, string])[] = [
  [/^Math\.random$/, RANDOM],
  [/crypto"?\.(getRandomValues|random\w+)$/i, RANDOM],
  [/(^DateConstructor|Performance)\.now$|\.HRTime$|\.uptime$/, CLOCK],
];

const SUSPECT = /^(random\w*|getRandomValues|now|hrtime|uptime)$/;

/** These members of a model run on the host, and no bundle holds them. */
const HOST_CODE = ["driver", "report", "predict", "feed"];

const isHostCode = (node: Node): boolean =>
  node.getAncestors().some((owner) => {
    const isFunction = Node.isFunctionDeclaration(owner) || Node.isMethodDeclaration(owner);
    const isMember =
      Node.isPropertyAssignment(owner) && Node.isFunctionLikeDeclaration(owner.getInitializer());
    return (isFunction || isMember) && HOST_CODE.includes(owner.getName() ?? "");
  });

/** The type tells what a name stands for, however it was imported or renamed. */
function adviceFor(name: Node): string | undefined {
  const value = name.getParentIfKind(SyntaxKind.BindingElement)?.getNameNode() ?? name;
  const declared = value.getType().getSymbol()?.getFullyQualifiedName() ?? "";
  return IMPURE.find(([pattern]) => pattern.test(declared))?.[1];
}

function readsClock(name: Node): boolean {
  const use = name.getParent();
  if (name.getText() !== "Date" || name.getType().getSymbol()?.getName() !== "DateConstructor") {
    return false;
  }
  const isCalled = Node.isCallExpression(use) && use.getExpression() === name;
  return isCalled || (Node.isNewExpression(use) && use.getArguments().length === 0);
}

export function impureUses(file: SourceFile): { line: number; problem: string }[] {
  const names = file.getDescendantsOfKind(SyntaxKind.Identifier);
  return names.flatMap((name) => {
    const advice = SUSPECT.test(name.getText()) ? adviceFor(name) : readsClock(name) && CLOCK;
    if (!advice || isHostCode(name) || Node.isImportSpecifier(name.getParent())) return [];
    const use = name.getParentIfKind(SyntaxKind.PropertyAccessExpression) ?? name;
    const problem = `${use.getText()} is impure: one value of it would be compiled in. ${advice}`;
    return { line: name.getStartLineNumber(), problem };
  });
}
