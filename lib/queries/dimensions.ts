import type { ColumnName } from "./columns/layout.ts";
import type { HeightKind, Position } from "./sounding.ts";

/**
 * A quantity to group by. Its `…Bin` parameter, its key in a cell and its entry in the explorer are generated from
 * this.
 */
export interface DimensionDefinition {
  label: string;
  unit?: "°" | "h" | "km";
  /**
   * The range of values; bins start at its lower end. Without an extent, bins start at zero and values may be missing.
   */
  extent?: readonly [number, number];
  wraps?: boolean;
  /** Present, with `column`, for a quantity that is binned. */
  defaultBin?: number;
  largestBin?: number;
  column?: (position: Position, heightKind?: HeightKind) => ColumnName;
  /** Whether the value depends on `position`. */
  ofPlace?: boolean;
  /** Whether it is a property of the main layer. Such a dimension splits a cell's detections, but not its profiles. */
  ofLayer?: boolean;
}

/** The height that goes with a position, unless the query names another. */
export const heightKindOf = (position: Position): HeightKind => (position === "corrected" ? "corrected" : "apparent");

const latitudeOf = (label: string, name: "latitude" | "magneticLatitude" | "dipLatitude") =>
  ({
    label,
    unit: "°",
    extent: [-90, 90],
    defaultBin: 5,
    ofPlace: true,
    column: (at: Position) => `${at}.${name}` as const,
  }) as const;

const DEFINITIONS = {
  latitude: latitudeOf("Latitude", "latitude"),
  longitude: {
    label: "Longitude",
    unit: "°",
    extent: [-180, 180],
    wraps: true,
    defaultBin: 5,
    ofPlace: true,
    column: (at) => `${at}.longitude`,
  },
  magneticLatitude: latitudeOf("Magnetic latitude", "magneticLatitude"),
  dipLatitude: latitudeOf("Dip latitude", "dipLatitude"),
  localTime: {
    label: "Local time",
    unit: "h",
    extent: [0, 24],
    wraps: true,
    defaultBin: 1,
    ofPlace: true,
    column: (at) => (at === "apparent" ? "localTime" : `${at}.localTime`),
  },
  month: { label: "Month" },
  season: { label: "Season" },
  year: { label: "Year" },
  day: { label: "Day" },
  dayOfYear: { label: "Day of year", extent: [1, 367], defaultBin: 1, column: () => "dayOfYear" },
  universalTime: {
    label: "Universal time",
    unit: "h",
    extent: [0, 24],
    wraps: true,
    defaultBin: 1,
    column: () => "universalTime",
  },
  mission: { label: "Mission" },
  receiver: { label: "Receiver" },
  constellation: { label: "Constellation" },
  geometry: { label: "Geometry" },
  driftRatio: { label: "Drift ratio", defaultBin: 0.5, largestBin: 100, column: () => "driftRatio" },
  absDriftRatio: { label: "|Drift ratio|", defaultBin: 0.5, largestBin: 100, column: () => "absDriftRatio" },
  height: {
    label: "Height",
    unit: "km",
    defaultBin: 1,
    largestBin: 1000,
    column: (at, kind = heightKindOf(at)) => `layer.${kind}Height`,
    ofLayer: true,
  },
  inclination: {
    label: "Inclination",
    unit: "°",
    defaultBin: 1,
    largestBin: 90,
    column: () => "layer.inclination",
    ofLayer: true,
  },
} satisfies Record<string, DimensionDefinition>;

export type Dimension = keyof typeof DEFINITIONS;
type Having<Field extends keyof DimensionDefinition> = {
  [Name in Dimension]: Field extends keyof (typeof DEFINITIONS)[Name] ? Name : never;
}[Dimension];
export type BinnedDimension = Having<"defaultBin">;
export type LayerDimension = Having<"ofLayer">;
export type ProfileDimension = Exclude<Dimension, LayerDimension>;
export type PlaceDimension = Having<"ofPlace">;
/** Binned within fixed limits, and a property of every profile. */
export type BoundedDimension = Having<"extent">;

export const DIMENSIONS: { [Name in Dimension]: DimensionDefinition & (typeof DEFINITIONS)[Name] } = DEFINITIONS;
export const DIMENSION_NAMES = Object.keys(DIMENSIONS) as Dimension[];

export const isBinned = (name: Dimension): name is BinnedDimension => "defaultBin" in DIMENSIONS[name];
export const isOfLayer = (name: Dimension): name is LayerDimension => "ofLayer" in DIMENSIONS[name];
export const isOfProfile = (name: Dimension): name is ProfileDimension => !isOfLayer(name);
export const isOfPlace = (name: Dimension): name is PlaceDimension => "ofPlace" in DIMENSIONS[name];
export const isBounded = (name: Dimension): name is BoundedDimension => "extent" in DIMENSIONS[name];

export const PROFILE_DIMENSIONS = DIMENSION_NAMES.filter(isOfProfile);
export const PLACE_DIMENSIONS = DIMENSION_NAMES.filter(isOfPlace);

/** Bin edges are computed in integer millionths, so that three bins of 0.1 end at exactly 0.3. */
export const BIN_UNITS = 1e6;

/** The upper edge of the bin that starts at `edge`. The last bin ends with the dimension's extent. */
export function upperEdge(name: Dimension, edge: number, size: number): number {
  const end = (Math.round(edge * BIN_UNITS) + Math.round(size * BIN_UNITS)) / BIN_UNITS;
  return Math.min(end, DIMENSIONS[name].extent?.[1] ?? Number.POSITIVE_INFINITY);
}
