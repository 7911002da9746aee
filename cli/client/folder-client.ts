import { folderApi } from "../../lib/delivery/api/folder-api.ts";
import { plain } from "../support/table.ts";
import { ApiClient } from "./api-client.ts";

/** Asks folders what an `ApiClient` asks a deployment. No request leaves this process. */
export class FolderClient extends ApiClient {
  readonly #answer: ReturnType<typeof folderApi>;

  constructor(folders: string | readonly string[]) {
    super("127.0.0.1");
    this.#answer = folderApi(folders, { onNotice: (text) => console.error(plain(text)) });
  }

  override async send(method: string, target: string): Promise<Response> {
    const { statusCode: status, headers, body } = await this.#answer(method, target);
    return new Response(body, { status, headers });
  }
}
