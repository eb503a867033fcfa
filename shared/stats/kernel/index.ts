export { newDoubles, newList, newWords } from "../../threads/kernel/arrays";
export { benjaminiHochberg, orderBy } from "./ranks";
