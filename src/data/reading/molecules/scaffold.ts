import { Canonizer, type Molecule } from "openchemlib";
import type { Split } from "../../core/dataset.js";

const TRAIN_SHARE = 0.8;
const TRAIN_AND_VALIDATION_SHARE = 0.9;

/**
 * A canonical name for the scaffold of Bemis and Murcko (1996): the rings, the chains that link
 * them, and the atoms double-bonded to either. It is empty for a molecule without rings.
 */
export function scaffoldOf(molecule: Molecule): string {
  const atoms = Array.from({ length: molecule.getAtoms() }, (_, atom) => atom);
  const neighbours = atoms.map((atom) =>
    Array.from({ length: molecule.getConnAtoms(atom) }, (_, at) => molecule.getConnAtom(atom, at)),
  );
  const degree = neighbours.map((list) => list.length);
  // A Set's iterator also visits what is added on the way, so this peels chains to their roots.
  const peeled = new Set(atoms.filter((atom) => degree[atom] <= 1));
  for (const atom of peeled) {
    for (const neighbour of neighbours[atom]) if (--degree[neighbour] <= 1) peeled.add(neighbour);
  }
  if (peeled.size === atoms.length) return "";

  const isDoubleBonded = (atom: number) =>
    neighbours[atom].some(
      (other, at) => !peeled.has(other) && molecule.getConnBondOrder(atom, at) === 2,
    );
  const scaffold = molecule.getCompactCopy();
  const sideChains = [...peeled].filter((atom) => !isDoubleBonded(atom));
  if (sideChains.length > 0) scaffold.deleteAtoms(sideChains);
  return new Canonizer(scaffold, { neglectAnyStereoInformation: true }).getIDCode();
}

/**
 * MoleculeNet's 80/10/10 split. Molecules with one scaffold stay together, and the largest groups
 * are placed first, so the rare scaffolds are tested. Of two equal groups the later goes first.
 */
export function scaffoldSplit(scaffolds: readonly string[]): Split {
  const groups = new Map<string, number[]>(scaffolds.map((scaffold) => [scaffold, []]));
  scaffolds.forEach((scaffold, molecule) => groups.get(scaffold)?.push(molecule));
  const ordered = [...groups.values()].sort((a, b) => b.length - a.length || b[0] - a[0]);

  const [train, validation, test]: number[][] = [[], [], []];
  const total = scaffolds.length;
  for (const group of ordered) {
    const size = train.length + group.length;
    let part = test;
    if (size <= TRAIN_SHARE * total) part = train;
    else if (size + validation.length <= TRAIN_AND_VALIDATION_SHARE * total) part = validation;
    for (const molecule of group) part.push(molecule);
  }
  const sorted = (part: number[]) => Int32Array.from(part).sort();
  return { train: sorted(train), validation: sorted(validation), test: sorted(test) };
}
