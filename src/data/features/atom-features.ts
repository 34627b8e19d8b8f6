import type { Molecule } from "openchemlib";

const ELEMENTS = "C N O S F Cl Br I P B Si Se Na K Ca H".split(" ");
const MOST_NEIGHBOURS = 5;
const MOST_HYDROGENS = 4;

interface AtomCode {
  readonly width: number;
  /** Which of its columns is 1, or -1 for none. */
  column(molecule: Molecule, atom: number): number;
}

/** The vocabulary is fixed, so an encoder trained on one table fits any other. */
const ATOM_CODES: readonly AtomCode[] = [
  {
    width: ELEMENTS.length + 1,
    column(molecule, atom) {
      const position = ELEMENTS.indexOf(molecule.getAtomLabel(atom));
      return position < 0 ? ELEMENTS.length : position;
    },
  },
  {
    width: MOST_NEIGHBOURS + 1,
    column: (molecule, atom) => Math.min(molecule.getConnAtoms(atom), MOST_NEIGHBOURS),
  },
  {
    width: MOST_HYDROGENS + 1,
    column: (molecule, atom) => Math.min(molecule.getAllHydrogens(atom), MOST_HYDROGENS),
  },
  { width: 3, column: (molecule, atom) => 1 + Math.sign(molecule.getAtomCharge(atom)) },
  { width: 3, column: (molecule, atom) => Math.min(molecule.getAtomPi(atom), 2) },
  { width: 1, column: (molecule, atom) => (molecule.isAromaticAtom(atom) ? 0 : -1) },
  { width: 1, column: (molecule, atom) => (molecule.isRingAtom(atom) ? 0 : -1) },
];

export const ATOM_FEATURES = ATOM_CODES.reduce((total, code) => total + code.width, 0);

export const ATOM_FEATURES_NOTE =
  "The features of an atom code its element, neighbours, hydrogens, charge and pi bonds, " +
  "and whether it is aromatic or in a ring. Stereochemistry was dropped.";

/** The columns that are 1 for an atom, in rising order. */
export function atomColumns(molecule: Molecule, atom: number): number[] {
  const columns: number[] = [];
  let first = 0;
  for (const code of ATOM_CODES) {
    const column = code.column(molecule, atom);
    if (column >= 0) columns.push(first + column);
    first += code.width;
  }
  return columns;
}
