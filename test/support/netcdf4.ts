import { type Dataset, File, ready } from "h5wasm";
import type { Netcdf4Attributes, Netcdf4File, Netcdf4Variable } from "../../lib/formats/write/netcdf4.ts";

const MEMORY_FILE = "/limbscan-output.nc";
/** Below this, the index of a chunked variable takes more room than compression saves. */
const LEAST_COMPRESSED_VALUES = 1500;

/** NetCDF-4 is HDF5 in which every dimension is a dimension scale and the order of creation is kept. */
export async function writeNetcdf4(contents: Netcdf4File): Promise<Uint8Array> {
  const library = await ready;
  // Otherwise a failed call only prints, and the file comes out incomplete.
  library.activate_throwing_error_handler();
  const file = new File(MEMORY_FILE, "w", { track_order: true });
  try {
    try {
      fill(file, contents);
    } finally {
      file.close();
    }
    return library.FS.readFile(MEMORY_FILE);
  } finally {
    library.FS.unlink(MEMORY_FILE);
  }
}

function fill(file: File, { dimensions, attributes, variables }: Netcdf4File): void {
  setAttributes(file, attributes);
  for (const [name, length] of Object.entries(dimensions)) {
    const coordinate = variables.find((variable) => variable.name === name);
    const bare = { name, dimensions: [name], data: new Float32Array(length), attributes: {} };
    // The netCDF library knows a dimension without a variable by this very sentence.
    const bareName = `This is a netCDF dimension but not a netCDF variable.${String(length).padStart(10)}`;
    createVariable(file, coordinate ?? bare, dimensions).make_scale(coordinate ? name : bareName);
  }
  for (const variable of variables.filter(({ name }) => !Object.hasOwn(dimensions, name))) {
    const dataset = createVariable(file, variable, dimensions);
    for (const [axis, dimension] of variable.dimensions.entries()) dataset.attach_scale(axis, `/${dimension}`);
  }
}

function createVariable(file: File, variable: Netcdf4Variable, lengths: Record<string, number>): Dataset {
  const { name, data } = variable;
  const shape = variable.dimensions.map((dimension) => lengths[dimension]);
  const chunks = shape.map((length) => Math.max(length, 1));
  const isText = Array.isArray(data);
  // xarray opens an empty variable of strings but cannot save it again, so that one is made of characters.
  const textType = data.length > 0 ? "S" : "S1";
  const dataset = file.create_dataset({
    name,
    data,
    shape,
    dtype: isText ? textType : null,
    track_order: true,
    // Only an unlimited dimension may be empty.
    ...(data.length === 0 && { chunks, maxshape: shape.map((length) => length || null) }),
    ...(data.length >= LEAST_COMPRESSED_VALUES && !isText && { chunks, compression: "gzip", compression_opts: 1 }),
  });
  setAttributes(dataset, variable.attributes);
  return dataset;
}

/** Text has a fixed length, which makes it `char`, the type that CF tools expect. */
function setAttributes(owner: File | Dataset, attributes: Netcdf4Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") owner.create_attribute(name, value, [], `S${Math.max(Buffer.byteLength(value), 1)}`);
    else owner.create_attribute(name, value);
  }
}
