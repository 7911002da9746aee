import { z } from "zod";
import { fileCountsSchema, problemSchema, refusedMemberSchema } from "../../model/file-status.ts";
import type { ObjectRef } from "../../storage/cloud/files.ts";
import { sendMessage } from "../../storage/cloud/queue.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { resumeSchema } from "./source-object.ts";

const instant = z.iso.datetime({ offset: true }).transform((text) => new Date(text).toISOString());

const arrivalSchema = z.object({
  bucket: z.string(),
  key: z.string(),
  arrivedAt: instant,
  /** When a retry or a promotion requested the object again. */
  requestedAt: instant.optional(),
  /** For a paused bundle: where to resume, and the tally of its earlier members. */
  rest: z
    .object({
      run: z.string(),
      resume: resumeSchema,
      tally: z.object({
        counts: fileCountsSchema,
        ids: z.array(z.string()),
        error: problemSchema.nullable(),
        refusedMembers: z.array(refusedMemberSchema).optional(),
      }),
    })
    .optional(),
});

/** An object that waits to be ingested. */
export type Arrival = z.infer<typeof arrivalSchema>;

const objectSchema = z
  .object({ bucket: z.object({ name: z.string() }), object: z.object({ key: z.string() }) })
  .transform(({ bucket, object }): ObjectRef => ({ bucket: bucket.name, key: object.key }));

const messageSchema = z.union([
  z.object({ arrival: arrivalSchema }),
  z.object({ Records: z.array(z.object({ eventName: z.string(), eventTime: instant, s3: objectSchema })) }),
  z.object({ "detail-type": z.string(), time: instant, detail: objectSchema }),
  z.object({ Type: z.literal("Notification"), Message: z.string() }),
  z.object({ Event: z.literal("s3:TestEvent") }),
]);

type Exists = (object: ObjectRef) => Promise<boolean>;

/** Reads a queue message: an S3 notification (direct, or through SNS or EventBridge) or one from `enqueue`. */
export async function parseArrivals(body: string, exists: Exists): Promise<Arrival[]> {
  const message = messageSchema.safeParse(JSON.parse(body)).data;
  if (!message) throw new Error(`This message is not an S3 event: ${body.slice(0, 200)}`);
  if ("arrival" in message) return [message.arrival];
  if ("Message" in message) return parseArrivals(message.Message, exists);
  if ("Event" in message) return [];
  if ("detail" in message) {
    if (message["detail-type"] !== "Object Created") return [];
    return created(await eitherSpelling(message.detail, exists), message.time);
  }
  return message.Records.flatMap(({ eventName, eventTime, s3 }) =>
    eventName.includes("ObjectCreated") ? created({ ...s3, key: formDecoded(s3.key) }, eventTime) : [],
  );
}

/** AWS does not document whether EventBridge URL-encodes keys, so the key is decoded unless it names an object. */
async function eitherSpelling(spelt: ObjectRef, exists: Exists): Promise<ObjectRef> {
  const key = formDecoded(spelt.key);
  return key === spelt.key || (await exists(spelt)) ? spelt : { ...spelt, key };
}

/** A key that is not valid URL encoding is returned unchanged. */
function formDecoded(key: string): string {
  try {
    return decodeURIComponent(key.replaceAll("+", " "));
  } catch {
    return key;
  }
}

function created(object: ObjectRef, arrivedAt: string): Arrival[] {
  // Consoles and sync tools make folders as empty objects.
  return object.key.endsWith("/") ? [] : [{ ...object, arrivedAt }];
}

export const enqueue = (services: Services, arrival: Arrival) => sendMessage(services, { arrival });

/** Queues an earlier arrival again, for whichever run is the default when the message is handled. */
export async function requeue(services: Services, { bucket, key, arrivedAt }: Arrival): Promise<Arrival> {
  const again = { bucket, key, arrivedAt, requestedAt: new Date().toISOString() };
  await enqueue(services, again);
  return again;
}
