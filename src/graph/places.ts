/** The places of `keys` that hold each key from 0 to `count - 1`. */
export function placesOf(keys: ArrayLike<number>, count: number): Int32Array[] {
  const places = Array.from({ length: count }, (): number[] => []);
  for (let place = 0; place < keys.length; place++) places[keys[place]].push(place);
  return places.map((own) => new Int32Array(own));
}
