export * from "../queries/parameters.ts";
