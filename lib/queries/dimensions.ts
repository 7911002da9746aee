import type { ColumnName } from "./columns/layout.ts";
import type { Position } from "./sounding.ts";

/** Something to group by. Its `…Bin` parameter, its key in a cell and its entry in the explorer follow from this. */
export interface DimensionDefinition {
  label: string;
  unit?: "°" | "h" | "km";
  /** Bins start at the first of these, or at zero for a property of the layer. */
  extent?: readonly [number, number];
  wraps?: boolean;
  /** Present, with `column`, for a quantity that is binned. */
  defaultBin?: number;
  largestBin?: number;
  column?: (position: Position) => ColumnName;
  /** A property of the main layer. It divides the detections of a cell, and never its eligible profiles. */
  ofLayer?: boolean;
}

const latitudeOf = (label: string, name: "latitude" | "magneticLatitude" | "dipLatitude") =>
  ({ label, unit: "°", extent: [-90, 90], defaultBin: 5, column: (at: Position) => `${at}.${name}` as const }) as const;

const DEFINITIONS = {
  latitude: latitudeOf("Latitude", "latitude"),
  longitude: {
    label: "Longitude",
    unit: "°",
    extent: [-180, 180],
    wraps: true,
    defaultBin: 5,
    column: (at) => `${at}.longitude`,
  },
  magneticLatitude: latitudeOf("Magnetic latitude", "magneticLatitude"),
  dipLatitude: latitudeOf("Dip latitude", "dipLatitude"),
  localTime: { label: "Local time", unit: "h", extent: [0, 24], wraps: true, defaultBin: 1, column: () => "localTime" },
  month: { label: "Month" },
  season: { label: "Season" },
  year: { label: "Year" },
  mission: { label: "Mission" },
  height: {
    label: "Height",
    unit: "km",
    defaultBin: 1,
    largestBin: 1000,
    column: (at) => `layer.${at}Height`,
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
/** Binned, and a property of every profile. */
export type PlaceDimension = Having<"extent">;

export const DIMENSIONS: { [Name in Dimension]: DimensionDefinition & (typeof DEFINITIONS)[Name] } = DEFINITIONS;
export const DIMENSION_NAMES = Object.keys(DIMENSIONS) as Dimension[];

export const isBinned = (name: Dimension): name is BinnedDimension => "defaultBin" in DIMENSIONS[name];
export const isOfLayer = (name: Dimension): name is LayerDimension => "ofLayer" in DIMENSIONS[name];
export const isOfProfile = (name: Dimension): name is ProfileDimension => !isOfLayer(name);
export const isOfPlace = (name: Dimension): name is PlaceDimension => "extent" in DIMENSIONS[name];

export const PROFILE_DIMENSIONS = DIMENSION_NAMES.filter(isOfProfile);
export const PLACE_DIMENSIONS = DIMENSION_NAMES.filter(isOfPlace);

/** Edges are worked out in whole millionths, so that three bins of 0.1 end at 0.3 and not just beyond it. */
export const BIN_UNITS = 1e6;
