import type { Molecule } from "openchemlib";

/** Single, double, triple or aromatic, and whether it is in a ring. The code is fixed, as that of atoms. */
export const BOND_FEATURES = 5;
const [AROMATIC, IN_RING] = [3, 4];

export const BOND_FEATURES_NOTE =
  "The features of a bond code whether it is single, double, triple or aromatic, and in a ring.";

/** The columns that are 1 for a bond. A dative or a quadruple one has none of the four types. */
export function bondColumns(molecule: Molecule, bond: number): number[] {
  const order = molecule.getBondOrder(bond);
  const byOrder = order >= 1 && order <= 3 ? [order - 1] : [];
  const type = molecule.isAromaticBond(bond) ? [AROMATIC] : byOrder;
  return molecule.isRingBond(bond) ? [...type, IN_RING] : type;
}
