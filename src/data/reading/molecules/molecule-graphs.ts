// This module pulls in the chemistry library, so import it only when molecules are read.
import { Molecule, SmilesParser } from "openchemlib";
import { denseIfMostlyFilled, SparseBuilder } from "../../core/matrices.js";
import { NumberList } from "../../core/number-list.js";
import { checkCount } from "../../files/limits.js";
import { ATOM_FEATURES, atomColumns } from "../../features/atom-features.js";
import { BOND_FEATURES, bondColumns } from "../../features/bond-features.js";
import { scaffoldOf, scaffoldSplit } from "./scaffold.js";
import { isWellFormed } from "./smiles-syntax.js";

/** Far above any drug. Finding rings and canonical names takes more than linear time. */
const LONGEST_SMILES = 2000;

function parse(
  text: string,
  asRelease1: boolean,
): { molecule: Molecule; scaffold: string } | undefined {
  if (text === "" || text.length > LONGEST_SMILES) return undefined;
  if (!asRelease1 && !isWellFormed(text)) return undefined;
  try {
    const parser = new SmilesParser({ noCactvs: true });
    const molecule = parser.parseMolecule(text, { noCoordinates: true, noStereo: true });
    // With a * the library takes the molecule for a pattern, whose atoms have no hydrogens.
    if (!asRelease1) molecule.setFragment(false);
    molecule.ensureHelperArrays(Molecule.cHelperRings);
    return molecule.getAtoms() > 0 ? { molecule, scaffold: scaffoldOf(molecule) } : undefined;
  } catch {
    // The library reports every kind of bad SMILES by throwing. The caller lists those rows.
    return undefined;
  }
}

/** The library lists an atom's dative bonds last, after those to its hydrogens. */
function bondPositions(molecule: Molecule, atom: number, asRelease1: boolean): number[] {
  const length = asRelease1
    ? molecule.getConnAtoms(atom)
    : molecule.getAllConnAtomsPlusMetalBonds(atom);
  const positions = Array.from({ length }, (_, at) => at);
  return positions.filter((at) => molecule.getConnAtom(atom, at) < molecule.getAtoms());
}

/** The atoms and bonds of the strings that parse. `kept` gives the position of each of those. */
export function moleculeGraphs(place: string, smiles: readonly string[], asRelease1 = false) {
  const [kept, graphOfNode, source, target] = [0, 1, 2, 3].map(() => new NumberList(Int32Array));
  const [entries, bonds] = [new SparseBuilder(), new SparseBuilder()];
  const scaffolds: string[] = [];
  smiles.forEach((text, row) => {
    const parsed = parse(text, asRelease1);
    if (!parsed) return;
    const { molecule, scaffold } = parsed;
    const first = graphOfNode.length;
    for (let atom = 0; atom < molecule.getAtoms(); atom++) {
      graphOfNode.push(kept.length);
      for (const column of atomColumns(molecule, atom)) entries.add(first + atom, column, 1);
      for (const at of bondPositions(molecule, atom, asRelease1)) {
        const columns = bondColumns(molecule, molecule.getConnBond(atom, at));
        for (const column of columns) bonds.add(source.length, column, 1);
        source.push(first + molecule.getConnAtom(atom, at));
        target.push(first + atom);
      }
    }
    checkCount(place, graphOfNode.length, "atoms");
    kept.push(row);
    scaffolds.push(scaffold);
  });

  const nodes = graphOfNode.length;
  return {
    kept: kept.toArray(),
    nodes,
    edges: { source: source.toArray(), target: target.toArray() },
    edgeFeatures: bonds.build(source.length, BOND_FEATURES),
    features: denseIfMostlyFilled(entries.build(nodes, ATOM_FEATURES)),
    batch: { graphs: kept.length, graphOfNode: graphOfNode.toArray() },
    splits: [scaffoldSplit(scaffolds)],
  };
}
