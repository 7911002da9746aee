import { crc32, deflateRawSync } from "node:zlib";

/** Little-endian fields, each as [bytes, value]. */
const fields = (...all) =>
  Buffer.concat(all.map(([bytes, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, bytes)));

/**
 * A zip of `{ name, bytes, method?, flags? }` entries, laid out as PKWARE's APPNOTE says. `streamed` puts the sizes
 * behind each member, as a portal does that packs while it sends.
 */
export function zipOf(entries, { zip64 = false, streamed = false } = {}) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const { name, bytes, method = 8, flags = 0 } of entries) {
    const data = method === 8 ? deflateRawSync(bytes) : bytes;
    const [label, checksum] = [Buffer.from(name), crc32(bytes)];
    const short = (value) => [4, zip64 ? 0xffffffff : value];
    const start = [
      [2, 45],
      [2, flags | (streamed ? 8 : 0)],
      [2, method],
      [4, 0x210000],
    ];
    const sizes = [[4, checksum], short(data.length), short(bytes.length)];
    const long = (...values) =>
      zip64 ? fields([2, 1], [2, 8 * values.length], ...values.map((v) => [8, v])) : fields();
    const [extra, listed] = [long(bytes.length, data.length), long(bytes.length, data.length, offset)];
    const stated = streamed
      ? [
          [4, 0],
          [8, 0],
        ]
      : sizes;
    const header = fields([4, 0x04034b50], ...start, ...stated, [2, label.length], [2, extra.length]);
    const width = zip64 ? 8 : 4;
    const after = streamed ? [fields([4, 0x08074b50], [4, checksum], [width, data.length], [width, bytes.length])] : [];
    const lengths = [
      [2, label.length],
      [2, listed.length],
      [6, 0],
      [4, 0],
    ];
    directory.push(fields([4, 0x02014b50], [2, 45], ...start, ...sizes, ...lengths, short(offset)), label, listed);
    parts.push(Buffer.concat([header, label, extra, data, ...after]));
    offset += parts.at(-1).length;
  }
  const [listing, count] = [Buffer.concat(directory), entries.length];
  const record64 = fields(
    [4, 0x06064b50],
    [8, 44],
    [2, 45],
    [2, 45],
    [8, 0],
    [8, count],
    [8, count],
    [8, listing.length],
    [8, offset],
  );
  const locator = fields([4, 0x07064b50], [4, 0], [8, offset + listing.length], [4, 1]);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, count],
    [2, count],
    [4, listing.length],
    [4, zip64 ? 0xffffffff : offset],
    [2, 0],
  );
  return Buffer.concat([...parts, listing, ...(zip64 ? [record64, locator] : []), end]);
}
