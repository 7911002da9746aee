import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** npm puts the checkout's own Node first on the PATH. A user has only the system's. */
const systemPath = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));

const isNode20 = (folder: string) =>
  spawnSync(join(folder, "node"), ["--version"], { encoding: "utf8" }).stdout?.startsWith("v20.");

/** A user's folder outside the checkout, in which `node` is Node 20. */
export class Project {
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(folder: string) {
    const node20 = systemPath.find(isNode20);
    if (!node20) throw new Error("This check needs a Node 20 somewhere on the PATH.");
    const PATH = [join(folder, "node_modules/.bin"), node20, ...systemPath].join(delimiter);
    this.folder = folder;
    this.env = { ...process.env, PATH, XDG_CACHE_HOME: join(folder, "cache"), AWS_EC2_METADATA_DISABLED: "true" };
    mkdirSync(folder);
    this.write("package.json", JSON.stringify({ name: "users-app", private: true }));
  }

  /** Returns the command's standard output. If the command fails, the error includes that output. */
  run(command: string, ...args: string[]): string {
    const options = { cwd: this.folder, env: this.env, timeout: 900_000, maxBuffer: 2 ** 26 };
    try {
      return execFileSync(command, args, { ...options, encoding: "utf8", stdio: "pipe" });
    } catch (error) {
      const { message, stdout } = error as Error & { stdout?: string };
      throw new Error(`${message}\n${stdout ?? ""}`);
    }
  }

  install(...specifiers: string[]): void {
    this.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...specifiers);
  }

  read(path: string): string {
    return readFileSync(join(this.folder, path), "utf8");
  }

  write(path: string, text: string): void {
    writeFileSync(join(this.folder, path), text);
  }
}
