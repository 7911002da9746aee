export * from "../queries/sounding.ts";
