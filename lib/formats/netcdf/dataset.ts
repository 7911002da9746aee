import { unsupportedLayout } from "../refusals.ts";

/** The view that the layouts have of a classic or NetCDF-4 file. A variable in a group is named `group/name`. */
export interface Dataset {
  /** Variables and groups at the top level. */
  names: readonly string[];
  /** Those of `names` that are groups. */
  groups(): string[];
  /** The type of a numeric variable, as NumPy names it: `int16`, `float32`. */
  type(variable: string): string | undefined;
  /** The type of a numeric global attribute, named in the same way. */
  attributeType(name: string): string | undefined;
  /** Undefined when there is no such variable. */
  shape(variable: string): readonly number[] | undefined;
  /** The text or the first number of a variable's attribute, or of a global one. */
  attribute(name: string, variable?: string): string | number | undefined;
  /** The stored values, in an array that the caller may change. `record` selects one index of the first dimension. */
  numbers(variable: string, record?: number): Float64Array;
  text(variable: string, record: number): string;
}

export function has(dataset: Dataset, ...variables: string[]): boolean {
  return variables.every((variable) => dataset.shape(variable) !== undefined);
}

export function firstPresent(dataset: Dataset, ...variables: string[]): string | undefined {
  return variables.find((variable) => has(dataset, variable));
}

export function shapeOf(dataset: Dataset, variable: string): readonly number[] {
  const shape = dataset.shape(variable);
  if (!shape) throw unsupportedLayout(`the variable ${variable} is missing`);
  return shape;
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** C strings end at their first zero, and Fortran pads with blanks. */
export function trimText(text: string): string {
  const end = text.indexOf("\0");
  return (end < 0 ? text : text.slice(0, end)).trim();
}

export function textAttribute(dataset: Dataset, name: string, variable?: string): string {
  return trimText(String(dataset.attribute(name, variable) ?? ""));
}

/** NaN when the attribute is absent or is not a number. */
export function numberAttribute(dataset: Dataset, name: string, variable?: string): number {
  const value = dataset.attribute(name, variable);
  return typeof value === "string" ? Number.parseFloat(value) : (value ?? Number.NaN);
}
