// Finds the interpreters (perl, python3) that make the ioctl calls which Node can't, and says how to install perl.
import { existsSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import path from 'node:path';

/** The program's path. It is looked for and not simply started, since even a failed start copies this whole process. */
export async function findProgram(name: string): Promise<string | undefined> {
  const folders = (process.env.PATH ?? '/usr/bin:/bin').split(path.delimiter).filter((each) => path.isAbsolute(each));
  for (const program of folders.map((folder) => path.join(folder, name))) {
    try {
      await access(program, constants.X_OK);
      return program;
    } catch {
      // It may be in a later folder.
    }
  }
  return undefined;
}

/** Node-RED's Docker images are built on Alpine, which has neither sudo nor apt. */
export const isAlpine = (): boolean => existsSync('/etc/alpine-release');

export function howToInstallPerl(onAlpine: boolean): string {
  return onAlpine
    ? `Install perl as root with "apk add perl". In a container, put "USER root", "RUN apk add --no-cache perl" and "USER node-red" in its Dockerfile.`
    : 'Install perl with "sudo apt install perl-base".';
}
