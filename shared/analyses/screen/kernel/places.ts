// A place is where guides may lie on one strand of a file's reads. One of them is in use at a time.
//
//   0 its index   4 its first window   8 its number of windows   16 its flanks
//
// The flanks are the vector's 8 bases before the guide and its 8 after, in capitals. N is a base that varies.
import { useIndex } from "./library";
import { setWindows } from "./views";

export const PLACE_BYTES: usize = 32;

export let firstPlace: usize = 0;
export let placesEnd: usize = 0;
export let placeInUse: usize = 0;

export function setPlaces(places: usize, count: usize): void {
  firstPlace = places;
  placesEnd = places + count * PLACE_BYTES;
}

export function usePlace(place: usize): void {
  placeInUse = place;
  useIndex(load<usize>(place));
  setWindows(load<usize>(place, 4), load<usize>(place, 8));
}

// @inline
export function flanksInUse(): usize {
  return placeInUse + 16;
}
