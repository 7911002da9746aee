import { expect, test } from "vitest";
import { parseKeyList } from "../../lib/use-cases/campaigns/sources/key-list.ts";

const KEYS = ["2009/atmPhs_C001.2009.007_nc", "2009/día 8/a,b_nc", "s3://centre/c_nc"];
const [A, B, C] = KEYS;
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["one a line", `${A}\n${B}\n${C}`],
  ["a byte-order mark and CRLF", `\ufeff${A}\r\n${B}\r\n${C}\r\n`],
  ["old Mac line ends", `${A}\r${B}\r${C}\r`],
  ["UTF-16, as Excel and PowerShell write it", utf16(`\ufeffKey\r\n${A}\r\n${B}\r\n${C}\r\n`)],
  ["big-endian UTF-16", utf16(`\ufeff${A}\n${B}\n${C}`).swap16()],
  ["UTF-16 with no mark", utf16(`${A}\n${B}\n${C}`)],
  ["blank lines, padding and empty cells", `\n\n  ${A} \n,,\n\t\n${B};;\n""\n${C}\n\n`],
  ["quotes", `"key"\n"${A}"\n"${B}"\n"${C}"`],
  ["a header of its own words", `Files to redo\n${A}\n${B}\n${C}`],
  ["repeats, and a second header", `key\n${A}\n${B}\n\ufeffkey\n${A}\n${C}`],
  ["other columns", `Size,Object Key,Note\n1,${A},\n2,"${B}","two\nlines"\n,,\n3,${C},x`],
  ["a title and semicolons", `Redo in 2021;\nsep=;\nname;KEY\nx;${A}\ny;${B}\nz;${C}`],
  ["tabs", `size\tpath\n1\t${A}\n2\t${B}\n3\t${C}`],
  ["a bucket column", `bucket,key\n,${A}\n,"${B}"\ncentre,c_nc`],
])("a list with %s gives its keys", (_, content) => {
  expect(parseKeyList(Buffer.from(content))).toEqual(KEYS);
});

test("a first line that could be a key is kept", () => {
  expect(parseKeyList(Buffer.from("first\nsecond\n"))).toEqual(["first", "second"]);
  expect(parseKeyList(Buffer.from(`${A}\nkey\n`))).toEqual([A, "key"]);
});

test.each([
  ["a legacy code page", Buffer.from(`${A}\n${B}`, "latin1"), /Line 2 .* not UTF-8/],
  ["a workbook", Buffer.from("PK\x03\x04\x14\x00\x06\x00"), /Save a workbook as CSV/],
  ["columns with no header", `${A}\n"centre","${A}"`, /Line 2 .* several columns/],
  ["a separator in an unquoted key", `size,key\n1,${B}`, /more cells than the header/],
  ["a row with no key", `key,size\n${A},1\n,2`, /row ",2" has no key/],
  ["an open quote", `key,size\n"${A},1`, /not a valid table/],
])("a list with %s is refused with the cause", (_, content, message) => {
  expect(() => parseKeyList(Buffer.from(content))).toThrow(message);
});
