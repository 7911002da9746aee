export * from "../queries/answers.ts";
export type { Dimension } from "../queries/dimensions.ts";
export { CRITERIA, type Criterion, POSITIONS, type Position, SEASONS } from "../queries/sounding.ts";
