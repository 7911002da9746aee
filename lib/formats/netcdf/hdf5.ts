import { type Attribute, File, Group, type Metadata, Dataset as Variable } from "h5wasm";
import { messageOf, Refusal } from "../../model/errors.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { corrupt, excerpt, unsupportedLayout } from "../refusals.ts";
import { type Dataset, sizeOf, trimText } from "./dataset.ts";
import { protectedCall, withMemoryFile } from "./hdf5-runtime.ts";

/** Classes of HDF5 types. */
const [INTEGER, FLOAT, STRING] = [0, 1, 3];
/** Deflate, shuffle, Fletcher-32, szip, N-bit and scale-offset. Other filters need plugins. */
const LAST_BUILT_IN_FILTER = 6;
/** A file of 2 MB takes about 20 ms. */
const BUDGET_MS = 900;
const BUDGET_MS_PER_MB = 100;

/** Runs a call into the HDF5 library, and turns any error of the library into a refusal of the file as corrupt. */
function ask<T>(question: () => T): T {
  try {
    return protectedCall(question);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    // The last line of an HDF5 error stack that names a place has the most specific cause.
    const cause = [...messageOf(error).matchAll(/\(\): (.+)/g)].at(-1)?.[1] ?? messageOf(error);
    throw corrupt(`its NetCDF-4 structure cannot be read (${excerpt(cause, 80)})`);
  }
}

function memoised<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    if (!known.has(name)) known.set(name, compute(name));
    return known.get(name) as T;
  };
}

function isNumeric({ type, size }: Metadata): boolean {
  return (type === INTEGER && [1, 2, 4, 8].includes(size)) || (type === FLOAT && (size === 4 || size === 8));
}

function typeOf(metadata?: Metadata): string | undefined {
  if (!metadata || !isNumeric(metadata)) return undefined;
  return `${metadata.type === FLOAT ? "float" : metadata.signed ? "int" : "uint"}${8 * metadata.size}`;
}

function attributeValue(attribute: Attribute, name: string): string | number | undefined {
  const { metadata } = attribute;
  if (!isNumeric(metadata) && metadata.type !== STRING) return undefined;
  checkCount(metadata.size * sizeOf(metadata.shape ?? []), LIMITS.headerBytes, `bytes for the attribute ${name}`);
  const value = [attribute.json_value].flat()[0];
  return typeof value === "string" || typeof value === "number" ? value : undefined;
}

/** The library lists no attributes at all when their storage is damaged. Only asking for one shows the damage. */
function confirmAbsent(owner: Group | Variable, name: string): void {
  try {
    owner.get_attribute(name, true);
  } catch (error) {
    if (messageOf(error).includes("name not defined")) return;
    throw error;
  }
  throw corrupt(`the NetCDF-4 attributes of ${owner.path} cannot be listed`);
}

function readStored(variable: Variable, record?: number) {
  const { path, metadata, filters } = variable;
  const shape = metadata.shape ?? [0];
  const limit = 8 * LIMITS.recordSamples * LIMITS.signals;
  checkCount(metadata.size * sizeOf(record === undefined ? shape : shape.slice(1)), limit, `bytes for ${path}`);
  checkCount(metadata.size * sizeOf(metadata.chunks ?? []), limit, `bytes for a chunk of ${path}`);
  const plugin = filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (plugin) {
    throw new Refusal(
      "unsupported-container",
      `The file is NetCDF-4 compressed with filter ${plugin.id} (${excerpt(plugin.name)}). ` +
        "Convert it with `nccopy -F none`.",
    );
  }
  return record === undefined ? variable.value : variable.slice([[record, record + 1]]);
}

function readNumbers(variable: Variable, record?: number): Float64Array {
  if (!isNumeric(variable.metadata)) throw unsupportedLayout(`${variable.path.slice(1)} does not hold numbers`);
  const stored = readStored(variable, record);
  if (stored instanceof Float64Array) return stored;
  if (stored instanceof BigInt64Array || stored instanceof BigUint64Array) return Float64Array.from(stored, Number);
  return ArrayBuffer.isView(stored) ? new Float64Array(stored) : Float64Array.of(Number(stored));
}

/** A `char` variable comes as one string for each character, and an empty one for a zero. */
function readText(variable: Variable, record: number): string {
  const { type, shape } = variable.metadata;
  if (type !== STRING || !shape || !(record < shape[0]) || sizeOf(shape.slice(1)) > 256) return "";
  return trimText(
    [readStored(variable, record)]
      .flat()
      .map((part) => String(part) || "\0")
      .join(""),
  );
}

function datasetOf(file: File): Dataset {
  // The path is followed one name at a time, since the library would follow an external link into another file.
  const entity = memoised((path): unknown => {
    if (path === "") return file;
    const cut = path.lastIndexOf("/");
    return namesIn(path.slice(0, Math.max(cut, 0))).includes(path.slice(cut + 1)) ? ask(() => file.get(path)) : null;
  });
  const namesIn = memoised((path): string[] => {
    const group = entity(path);
    const names = group instanceof Group ? ask(() => group.keys()) : [];
    checkCount(names.length, LIMITS.headerEntries, "variables");
    return names;
  });
  const names = namesIn("");
  const attributes = memoised((ownerName) => {
    const owner = entity(ownerName);
    if (!(owner instanceof Variable || owner instanceof Group)) return () => undefined;
    const listed = ask(() => owner.attrs);
    const isEmpty = Object.keys(listed).length === 0;
    return memoised((name) => {
      if (isEmpty) ask(() => confirmAbsent(owner, name));
      return Object.hasOwn(listed, name) ? ask(() => attributeValue(listed[name], name)) : undefined;
    });
  });
  const attribute = (name: string, owner = "") => attributes(owner)(name);
  const variable = memoised((name) => {
    const found = entity(name);
    // NetCDF-4 stores a bare dimension as a dataset too.
    const isDimension = () => String(attribute("NAME", name)).startsWith("This is a netCDF dimension but not");
    return found instanceof Variable && !isDimension() ? found : undefined;
  });
  const required = (name: string) => {
    const found = variable(name);
    if (!found) throw unsupportedLayout(`the variable ${name} is missing`);
    return found;
  };
  return {
    names,
    groups: () => names.filter((name) => entity(name) instanceof Group),
    type: (name) => ask(() => typeOf(variable(name)?.metadata)),
    attributeType: (name) => (attribute(name) === undefined ? undefined : ask(() => typeOf(file.attrs[name].metadata))),
    attribute,
    shape: memoised((name) => ask(() => variable(name)?.shape ?? undefined)),
    numbers: (name, record) => ask(() => readNumbers(required(name), record)),
    text: (name, record) => ask(() => readText(required(name), record)),
  };
}

/** Opens NetCDF-4 for the duration of `use`, which must be synchronous and may be called again after a timeout. */
export function withHdf5<T>(bytes: Uint8Array, use: (dataset: Dataset) => T): T {
  return withMemoryFile(bytes, BUDGET_MS + (BUDGET_MS_PER_MB * bytes.length) / 1e6, (path) => {
    const file = ask(() => new File(path, "r"));
    const result = use(datasetOf(file));
    // After an error the file stays open: the rollback that follows is safer than closing it.
    ask(() => file.close());
    return result;
  });
}
