export { newDoubles, newList, newWords } from "../../threads/kernel/arrays";
export { benjaminiHochberg, orderBy } from "./ranks";

export function freeAll(): void {
  heap.reset();
}
