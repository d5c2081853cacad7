import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, readdir, realpath, rm, symlink } from "node:fs/promises";
import { connect, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../model/errors.js";

/** What every system allows for the path of a socket. */
const LONGEST_SOCKET_PATH = 100;

/**
 * Keeps other servers out of a folder until the returned function is called or the process dies.
 *
 * Each server listens on a socket of its own in the folder, and only then looks for another that answers. Unlike a
 * file with a process id, a socket cannot outlive its owner, and it means the same in every container.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const inUse = new InputError("folder-in-use", `another lptrack server is using the data folder ${folder}`);
  const path = await realpath(folder);
  const server = createServer((socket) => socket.destroy()).unref();
  const own = `lock-${randomBytes(6).toString("hex")}`;
  const release = async () => {
    server.close();
    await rm(join(path, own), { force: true });
  };
  try {
    if (process.platform === "win32") {
      await listen(server, `\\\\.\\pipe\\lptrack-${createHash("sha256").update(path).digest("hex")}`);
    } else {
      await withShortPath(path, own, async (short) => {
        await listen(server, join(short, own));
        for (const name of await readdir(path)) {
          if (name === own || !/^lock-[0-9a-f]{12}$/.test(name)) continue;
          if (await answers(join(short, name))) throw inUse;
          await rm(join(path, name), { force: true });
        }
      });
    }
  } catch (error) {
    await release();
    throw (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? inUse : error;
  }
  return release;
}

async function listen(server: Server, path: string): Promise<void> {
  await once(server.listen(path), "listening");
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code !== "ECONNREFUSED" && code !== "ENOENT";
  } finally {
    socket.destroy();
  }
}

async function withShortPath(folder: string, name: string, use: (folder: string) => Promise<void>): Promise<void> {
  if (Buffer.byteLength(join(folder, name)) <= LONGEST_SOCKET_PATH) return use(folder);
  const scratch = await mkdtemp(join(tmpdir(), "lptrack-"));
  try {
    await symlink(folder, join(scratch, "d"));
    await use(join(scratch, "d"));
  } finally {
    await rm(scratch, { recursive: true });
  }
}
