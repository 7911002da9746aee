export * from "../queries/magnetic.ts";
