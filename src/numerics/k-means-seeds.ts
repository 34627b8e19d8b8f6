/** The squared distance between two rows of matrices whose rows are `width` long. */
export function squaredDistance(
  a: ArrayLike<number>,
  rowOfA: number,
  b: ArrayLike<number>,
  rowOfB: number,
  width: number,
): number {
  let sum = 0;
  for (let k = 0, i = rowOfA * width, j = rowOfB * width; k < width; k++) {
    const gap = a[i + k] - b[j + k];
    sum += gap * gap;
  }
  return sum;
}

/**
 * k-means++ (Arthur and Vassilvitskii 2007): a centre for each uniform draw, picked among the rows
 * in proportion to the squared distance from the centres so far.
 */
export function seedCentres(
  points: ArrayLike<number>,
  width: number,
  draws: ArrayLike<number>,
): Float64Array {
  const rows = points.length / width;
  const centres = new Float64Array(draws.length * width);
  const nearest = new Float64Array(rows).fill(1);
  for (let centre = 0; centre < draws.length; centre++) {
    let remaining = draws[centre] * nearest.reduce((sum, each) => sum + each, 0);
    let chosen = 0;
    while (chosen < rows - 1 && (remaining -= nearest[chosen]) >= 0) chosen++;
    for (let k = 0; k < width; k++) centres[centre * width + k] = points[chosen * width + k];
    for (let row = 0; row < rows; row++) {
      const distance = squaredDistance(points, row, centres, centre, width);
      nearest[row] = centre === 0 ? distance : Math.min(nearest[row], distance);
    }
  }
  return centres;
}
