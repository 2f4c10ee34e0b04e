const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { FakeDisk, failure, folderOn } = require('../support/fake-disk');
const lib = require('../support/lib');

const { Folder, asFileName } = lib('storage/folder');

describe('a folder', () => {
  describe('on a real disk', () => {
    let home, folder;
    beforeEach(() => {
      home = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-folder-'));
      folder = new Folder(path.join(home, 'thermopanel'));
    });
    afterEach(() => fs.rmSync(home, { recursive: true }));

    it('makes itself, replaces a file whole, and leaves nothing else behind', async () => {
      assert.equal(folder.read('alerts/a.json'), undefined);
      await folder.write('alerts/a.json', 'a long text');
      await folder.write('alerts/a.json', 'short');
      assert.equal(String(folder.read('alerts/a.json')), 'short');
      assert.deepEqual(fs.readdirSync(path.join(folder.path, 'alerts')), ['a.json']);
    });

    it('does what is asked of one file in the order of asking', async () => {
      await Promise.all([folder.write('a', '1'), folder.remove('a'), folder.remove('a')]);
      assert.equal(folder.read('a'), undefined);
    });

    it('says why it fails until every failed write is made up for, and makes up only for the newest', async () => {
      const failures = [];
      folder = new Folder(folder.path, () => failures.push(folder.failure?.split(':')[0]));
      fs.mkdirSync(path.join(folder.path, 'a.new'), { recursive: true });
      for (const text of ['1', '2']) await assert.rejects(folder.write('a', text));
      await folder.write('b', 'another file that works is no cure');
      await folder.retry();
      assert.deepEqual(failures, ['EISDIR']);
      fs.rmdirSync(path.join(folder.path, 'a.new'));
      await folder.retry();
      assert.deepEqual([String(folder.read('a')), failures], ['2', ['EISDIR', undefined]]);
    });

    it('does not put a failed write over a newer one, or bring back a file that was removed', async () => {
      fs.writeFileSync(folder.path, '');
      for (const name of ['a', 'b']) await assert.rejects(folder.write(name, 'old'));
      fs.rmSync(folder.path);
      await Promise.all([folder.write('a', 'new'), folder.remove('b'), folder.retry()]);
      assert.deepEqual([String(folder.read('a')), folder.read('b'), folder.failure], ['new', undefined, undefined]);
    });

    it('has nothing, and fails to write, where a file is in its place; and works once that is gone', async () => {
      fs.writeFileSync(folder.path, '');
      assert.equal(folder.read('a'), undefined);
      await assert.rejects(folder.write('a', '1'));
      fs.rmSync(folder.path);
      await folder.write('a', '2');
      assert.equal(String(folder.read('a')), '2');
    });

    it('does not take a file that it cannot read for an absent one', () => {
      fs.mkdirSync(path.join(folder.path, 'a'), { recursive: true });
      assert.throws(() => folder.read('a'), { code: 'EISDIR' });
    });
  });

  const text = (disk) => disk.files.get('/pi/own/a')?.content.toString();
  const atOnce = async () => {};

  for (const isLucky of [true, false]) {
    it(`has the old or the new content after a power cut at any step, with names ${isLucky ? 'kept' : 'lost'}`, async () => {
      const found = [];
      for (let cutAt = 0, isDone = false; !isDone; cutAt++) {
        const disk = new FakeDisk();
        await folderOn(disk.calls(atOnce), '/pi/own').write('a', 'the old content');
        let steps = 0;
        await new Promise((cut) => {
          const folder = folderOn(
            disk.calls(() => (steps++ < cutAt ? atOnce() : new Promise(() => cut()))),
            '/pi/own',
          );
          folder.write('a', 'the new content').then(() => cut((isDone = true)));
        });
        disk.cutPower(() => isLucky);
        found.push(text(disk));
      }
      assert.deepEqual([...new Set(found)], ['the old content', 'the new content']);
    });
  }

  /** A folder whose `open` can be watched, and made to fail. */
  function watchedFolder({ made, sync = (file) => file.sync() }) {
    const disk = new FakeDisk();
    const calls = disk.calls(atOnce);
    const { open } = calls.promises;
    const log = { synced: [], open: 0 };
    calls.promises.mkdir = async () => made;
    calls.promises.open = async (name, flags) => {
      const file = await open(name, flags);
      log.open++;
      return { ...file, sync: () => (log.synced.push(name), sync(file, flags)), close: async () => log.open-- };
    };
    return { folder: folderOn(calls, '/pi/own'), disk, log };
  }

  it('syncs the parents of a folder that it has made, and otherwise only its own', async () => {
    const [fresh, old] = [watchedFolder({ made: '/pi/own' }), watchedFolder({})];
    for (const { folder } of [fresh, old]) await folder.write('alerts/a', '1');
    assert.deepEqual(fresh.log.synced, ['/pi/own/alerts/a.new', '/pi/own/alerts', '/pi/own', '/pi']);
    assert.deepEqual(old.log.synced, ['/pi/own/alerts/a.new', '/pi/own/alerts']);
  });

  it('writes where folders cannot be synced, as on Windows', async () => {
    const sync = (file, flags) => (flags === 'r' ? Promise.reject(failure('EPERM')) : file.sync());
    const { folder, disk } = watchedFolder({ sync });
    await folder.write('a', '1');
    assert.equal(text(disk), '1');
  });

  it('closes the file and replaces nothing when the disk is full', async () => {
    const { folder, disk, log } = watchedFolder({ sync: () => Promise.reject(failure('ENOSPC')) });
    await assert.rejects(folder.write('a', '1'), { code: 'ENOSPC' });
    assert.deepEqual([text(disk), log.open], [undefined, 0]);
  });

  it('puts each damaged file aside under a name of its own', async () => {
    const disk = new FakeDisk();
    const folder = folderOn(disk.calls(atOnce), '/pi/own');
    const aside = [];
    for (const content of ['first', 'second']) {
      await folder.write('a', content);
      aside.push(folder.putAside('a'));
    }
    assert.match(aside[0], /^\/pi\/own\/a\.unreadable-\d+-[0-9a-z]{1,4}$/);
    assert.deepEqual(
      aside.map((name) => String(disk.files.get(name).content)),
      ['first', 'second'],
    );
  });

  it('neither overwrites nor removes a file that it could not put aside', async () => {
    const disk = new FakeDisk();
    const folder = folderOn({ ...disk.calls(atOnce), renameSync: () => assert.fail('EACCES') }, '/pi/own');
    await folder.write('a', 'precious');
    assert.equal(folder.putAside('a'), '/pi/own/a');
    await assert.rejects(folder.write('a', 'new'), /a can be neither read nor moved/);
    await assert.rejects(folder.remove('a'));
    assert.equal(text(disk), 'precious');
  });

  it('has a harmless file name for any text', () => {
    assert.deepEqual(['a1-b_2', '../x', '%002e'].map(asFileName), ['a1-b_2', '%002e%002e%002fx', '%0025002e']);
  });
});
