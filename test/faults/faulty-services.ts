import { createServices } from "../../lib/storage/cloud/services.ts";

const [FAILS, LOSES_REPLY, CRASHES] = ["fails", "takes effect but loses its reply", "is where the process dies"];
export const MODES = [FAILS, LOSES_REPLY, CRASHES];

/** Services whose call number `at` goes wrong. `struck` then names that call, and after a crash no other gets out. */
function faultyServices(env, mode, at, counts) {
  const faulty = { services: createServices(env), struck: undefined, dead: false };
  let calls = 0;
  for (const client of [faulty.services.s3, faulty.services.db, faulty.services.sqs]) {
    const send = client.send.bind(client);
    client.send = async (command) => {
      if (faulty.dead) throw new Error("The process is dead.");
      const name = command.constructor.name.replace(/Command$/, "");
      if (!counts(name) || calls++ !== at) return send(command);
      faulty.struck = name;
      faulty.dead = mode === CRASHES;
      if (mode === LOSES_REPLY) (await send(command)).Body?.destroy();
      throw new Error(`Injected into ${faulty.struck}.`);
    };
  }
  return faulty;
}

/** Runs `trial` with a fault at its first call that `counts`, then at its second, and so on. Returns their names. */
export async function atEachCall(bench, mode, trial, counts = () => true) {
  for (const struck = []; ; ) {
    const faulty = faultyServices(bench.env, mode, struck.length, counts);
    await trial(faulty).catch((error) => {
      error.message = `With a fault at call ${struck.length} (${faulty.struck}): ${error.message}`;
      throw error;
    });
    for (const client of ["s3", "db", "sqs"]) faulty.services[client].destroy();
    if (!faulty.struck) return struck;
    struck.push(faulty.struck);
  }
}
