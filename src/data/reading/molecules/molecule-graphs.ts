// This module pulls in the chemistry library, so import it only when molecules are read.
import { Molecule, SmilesParser } from "openchemlib";
import { denseIfMostlyFilled, SparseBuilder } from "../../core/matrices.js";
import { NumberList } from "../../core/number-list.js";
import { ATOM_FEATURES, atomColumns } from "../../features/atom-features.js";
import { BOND_FEATURES, bondColumns } from "../../features/bond-features.js";
import { scaffoldOf, scaffoldSplit } from "./scaffold.js";

/** Far above any drug. Finding rings and canonical names takes more than linear time. */
const LONGEST_SMILES = 2000;

function parse(text: string): { molecule: Molecule; scaffold: string } | undefined {
  if (text === "" || text.length > LONGEST_SMILES) return undefined;
  try {
    const parser = new SmilesParser({ noCactvs: true });
    const molecule = parser.parseMolecule(text, { noCoordinates: true, noStereo: true });
    molecule.ensureHelperArrays(Molecule.cHelperRings);
    return molecule.getAtoms() > 0 ? { molecule, scaffold: scaffoldOf(molecule) } : undefined;
  } catch {
    // The library reports every kind of bad SMILES by throwing. The caller lists those rows.
    return undefined;
  }
}

/** The atoms and bonds of the strings that parse. `kept` gives the position of each of those. */
export function moleculeGraphs(smiles: readonly string[]) {
  const [kept, graphOfNode, source, target] = [0, 1, 2, 3].map(() => new NumberList(Int32Array));
  const [entries, bonds] = [new SparseBuilder(), new SparseBuilder()];
  const scaffolds: string[] = [];
  smiles.forEach((text, row) => {
    const parsed = parse(text);
    if (!parsed) return;
    const { molecule, scaffold } = parsed;
    const first = graphOfNode.length;
    for (let atom = 0; atom < molecule.getAtoms(); atom++) {
      graphOfNode.push(kept.length);
      for (const column of atomColumns(molecule, atom)) entries.add(first + atom, column, 1);
      for (let at = 0; at < molecule.getConnAtoms(atom); at++) {
        const columns = bondColumns(molecule, molecule.getConnBond(atom, at));
        for (const column of columns) bonds.add(source.length, column, 1);
        source.push(first + molecule.getConnAtom(atom, at));
        target.push(first + atom);
      }
    }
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
