import { conditionsOf, type FilterValues } from "../queries/filters.ts";
export const selectionOf = (query: FilterValues, _switches: object) => conditionsOf(query);
