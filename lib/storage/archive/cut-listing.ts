/**
 * Whether a body that came with status 200 is an unfinished S3 listing, or S3's report of an error that it met after it
 * had sent the status. Any other document, such as a web page, is no listing at all, and asking again would not help.
 */
export function isCutListing(xml: string): boolean {
  const document = xml.replace(/^\s*(<\?[^>]*>?\s*)?/, "");
  const mayBegin = (tag: string) => document.startsWith(tag) || tag.startsWith(document);
  return mayBegin("<Error>") || (mayBegin("<ListBucketResult") && !document.trimEnd().endsWith("</ListBucketResult>"));
}
