import { Refusal } from "../model/errors.ts";
import type { Occultation } from "../model/occultation.ts";
import { tabulate } from "../science/signal/tabulate.ts";
import { assemble } from "./assemble.ts";
import { statedSize, unwrap } from "./containers/gzip.ts";
import { blamingTextMode } from "./containers/mishandling.ts";
import { containerRefusal, sniff } from "./containers/sniff.ts";
import { collect } from "./containers/streams.ts";
import { awsCalibratedPhase, awsLevel1b } from "./layouts/aws.ts";
import { cdaac } from "./layouts/cdaac.ts";
import { eumetsatLayouts } from "./layouts/eumetsat.ts";
import type { Layout } from "./layouts/layout.ts";
import { checkNotLookalike, otherProductRefusal } from "./layouts/other-products.ts";
import { ropp } from "./layouts/ropp.ts";
import { checkFileSize } from "./limits.ts";
import { openClassic } from "./netcdf/classic.ts";
import type { Dataset } from "./netcdf/dataset.ts";
import { checkHdf5Length } from "./netcdf/hdf5-superblock.ts";
import { asRefusal, excerpt, joinedSoundings } from "./refusals.ts";

const LAYOUTS: Layout[] = [cdaac, ropp, awsCalibratedPhase, awsLevel1b, ...eumetsatLayouts];

function recordsOf(dataset: Dataset): (Occultation | Refusal)[] {
  const layout = LAYOUTS.find((candidate) => candidate.recognises(dataset));
  const holders = dataset.groups().filter((group) => {
    const inside = { ...dataset, shape: (name: string) => dataset.shape(`${group}/${name}`) };
    return [cdaac, ropp, awsCalibratedPhase, awsLevel1b].some((candidate) => candidate.recognises(inside));
  });
  if (holders.length > (layout ? 0 : 1)) throw joinedSoundings(`the group ${excerpt(holders[0])} is one of them`);
  if (!layout || layout === cdaac) checkNotLookalike(dataset);
  if (!layout) throw otherProductRefusal(dataset);
  const count = layout.recordCount?.(dataset) ?? 1;
  if (count === 0) throw new Refusal("empty-file", "The file has a header, but no records. Download it again.");
  return tabulate(count, (record) => {
    try {
      return assemble(layout.read(dataset, record), dataset);
    } catch (error) {
      return asRefusal(error);
    }
  });
}

/** The content of a file that may be gzipped. */
export async function decompress(bytes: Uint8Array): Promise<Uint8Array> {
  if (sniff(bytes) !== "gzip") return bytes;
  async function* once() {
    yield bytes;
  }
  const { head, chunks, close } = await unwrap(once());
  try {
    if (sniff(head) !== "classic" && sniff(head) !== "hdf5") throw containerRefusal(head);
    return await collect(chunks, statedSize(bytes));
  } catch (error) {
    throw blamingTextMode(asRefusal(error), bytes);
  } finally {
    await close();
  }
}

/**
 * Prepares one file, which may be gzipped, and returns a synchronous reader that can run inside `withScratch`. The
 * reader gives each record, or that record's refusal. Both steps throw if the whole file is refused.
 */
export async function openRecords(bytes: Uint8Array): Promise<() => (Occultation | Refusal)[]> {
  const content = await decompress(bytes);
  checkFileSize(content.length);
  switch (sniff(content)) {
    case "classic":
      return () => recordsOf(openClassic(content));
    case "hdf5": {
      checkHdf5Length(content);
      // Loaded on first use: the HDF5 library takes far longer to start than a classic file takes to process.
      const { withHdf5 } = await import("./netcdf/hdf5.ts");
      return () => withHdf5(content, recordsOf);
    }
    default:
      throw containerRefusal(content);
  }
}

/** Each record of one file, which may be gzipped, or that record's refusal. Throws if the whole file is refused. */
export async function readRecords(bytes: Uint8Array): Promise<(Occultation | Refusal)[]> {
  return (await openRecords(bytes))();
}

/**
 * The occultations in one file, which may be gzipped. Throws a `Refusal` when none can be read.
 * Where only some records are bad it gives the others; `readRecords` also tells about the bad ones.
 */
export async function readOccultations(bytes: Uint8Array): Promise<Occultation[]> {
  const records = await readRecords(bytes);
  const occultations = records.filter((record): record is Occultation => !(record instanceof Refusal));
  if (occultations.length === 0) throw records[0];
  return occultations;
}
