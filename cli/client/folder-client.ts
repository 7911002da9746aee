import { folderApi } from "../../lib/delivery/api/folder-api.ts";
import { ApiClient } from "./api-client.ts";

/** Fewer are packed before anyone wonders. */
const NOTICE_ROWS = 20_000;

function notePacking(month: string, rows: number): void {
  if (rows >= NOTICE_ROWS) console.error(`Indexing ${month}. Later queries of it will be quick.`);
}

/** Asks a folder what an `ApiClient` asks a deployment. No request leaves this process. */
export class FolderClient extends ApiClient {
  readonly #answer: ReturnType<typeof folderApi>;

  constructor(folder: string) {
    super("127.0.0.1");
    this.#answer = folderApi(folder, notePacking);
  }

  override async send(method: string, target: string): Promise<Response> {
    const { statusCode: status, headers, body } = await this.#answer(method, target);
    return new Response(body, { status, headers });
  }
}
