// Seeded documents of the same kinds as the corpus, for where there is none.

export function createRandom(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const random = createRandom(1);
const LATIN = 'abcdefghijklmnopqrstuvwxyz';
const CYRILLIC = 'абвгдежзиклмнопрстуя';

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const word = (letters = LATIN): string =>
  times(3 + random(8), () => letters[random(letters.length)]).join('');
const sentence = (words: number, letters = LATIN): string =>
  times(words, () => word(letters)).join(' ');
const table = (count: number, make: () => unknown): object =>
  Object.fromEntries(times(count, (index) => [word() + index, make()]));

const LINKS = times(40, () => `${word()}_url`);

function account(): object {
  const login = word();
  const links = LINKS.slice(0, 12).map((name) => [
    name,
    `https://api.example.com/users/${login}/${name}`,
  ]);
  return {
    login,
    id: random(1e8),
    ...(Object.fromEntries(links) as object),
    type: 'User',
    admin: false,
  };
}

function webhook(): object {
  const name = `${word()}/${word()}`;
  const links = LINKS.map((link) => [link, `https://api.example.com/repos/${name}/${link}`]);
  return {
    action: word(),
    [word()]: { id: random(1e9), body: sentence(random(60)), users: times(random(8), account) },
    repository: {
      id: random(1e9),
      full_name: name,
      owner: account(),
      ...(Object.fromEntries(links) as object),
    },
    sender: account(),
  };
}

function status(): object {
  const user = {
    id: random(1e9),
    name: word(CYRILLIC),
    description: sentence(12, CYRILLIC),
    account: account(),
  };
  return {
    id: random(1e9),
    text: sentence(15, CYRILLIC),
    user,
    retweet_count: random(3),
    geo: null,
  };
}

function request(): object {
  const attribute = (): object => ({ key: word(), value: { stringValue: sentence(2) } });
  return { id: word(), headers: table(8, word), attributes: times(5 + random(20), attribute) };
}

function row(): object {
  const date = `2020-0${1 + random(9)}-1${random(9)}`;
  return {
    date,
    division: 'First',
    home_team: sentence(2),
    away_team: sentence(2),
    home_score: random(5),
    away_score: random(5),
  };
}

function dependency(): object {
  return {
    version: `${random(9)}.${random(20)}.0`,
    integrity: sentence(10),
    requires: table(random(4), word),
  };
}

/** As in TopoJSON: each arc is a position, and then short steps from it. */
export function arcs(): object {
  const step = (i: number): number[] => times(2, () => (i === 0 ? random(1e5) : random(200) - 100));
  return { type: 'Topology', arcs: times(8000, () => times(2 + random(20), step)) };
}

/** Adds items to a list until its JSON has about `size` bytes. */
function listOfSize<T>(size: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  while (size > 0)
    size -= Buffer.byteLength(JSON.stringify(items[items.push(make(items.length)) - 1])) + 1;
  return items;
}

/** A small request with the members that the recipes read of a webhook. */
export function eventOfSize(size: number): object {
  const repository = { id: random(1e9), full_name: `${word()}/${word()}` };
  const event = { action: word(), sender: { login: word(), id: random(1e8) }, repository };
  const label = (): object => ({ id: random(1e6), name: word(), default: random(2) > 0 });
  return { ...event, labels: listOfSize(size - JSON.stringify(event).length - 35, label) };
}

/** Prose, quotations and code, so that it has many escapes. */
function chatText(): string {
  const code = (): string => `\tconst ${word()} = ${word()}("${sentence(2)}", /\\d+/);`;
  const line = (): string =>
    random(3) > 0 ? `${sentence(4 + random(10))} — "${word()}".` : code();
  return times(1 + random(12), line).join('\n');
}

/** A request to a language model, with its conversation so far. */
export function chatRequest(size: number): object {
  const message = (i: number): object => ({
    role: i % 2 ? 'assistant' : 'user',
    content: chatText(),
  });
  return { model: 'default', messages: listOfSize(size, message), temperature: 0.7, stream: true };
}

/** A registry's listing of a package: thousands of versions, whose short values repeat. */
export function packageListing(versions: number): object {
  const range = (): string => (random(3) > 0 ? 'latest' : `^${random(9)}.${random(20)}.0`);
  const people = times(8, () => word()).map((name) => ({ name, email: `${name}@example.com` }));
  const keywords = times(5, () => word());
  const scripts = table(8, () => sentence(2));
  const tools = times(70, (i) => [word() + i, range()]);
  const release = (i: number): [string, object] => {
    if (random(4) === 0) tools[random(tools.length)][1] = range();
    if (random(25) === 0) tools[random(tools.length)][0] = word() + i;
    const version = `${i >> 9}.${(i >> 6) % 8}.0-dev.${20200000 + i}`;
    const tarball = `https://example.com/compiler/-/compiler-${version}.tgz`;
    const dist = { shasum: sentence(5), tarball, integrity: sentence(12), size: random(1e8) };
    const about = { name: 'compiler', version, keywords, license: 'Apache-2.0', scripts, dist };
    const devDependencies = Object.fromEntries(tools as [string, string][]);
    return [version, { ...about, maintainers: people, devDependencies }];
  };
  return { name: 'compiler', versions: Object.fromEntries(times(versions, release)) };
}

/** One page of an API's list. */
export function pageOfSize(size: number): object {
  return { items: listOfSize(size, status), next: word() };
}

/** An answer of Elasticsearch, with many small hits. */
export function searchPage(): object {
  const hit = (): object => ({
    _index: 'events',
    _id: word(),
    _score: 1,
    _source: eventOfSize(600),
  });
  return {
    took: 3,
    timed_out: false,
    hits: { total: { value: 200, relation: 'eq' }, hits: times(200, hit) },
  };
}

/** The documents of each generated workload. */
export const GENERATED: Record<string, () => unknown[]> = {
  twitter: () => [{ statuses: times(400, status) }],
  floats: () => [times(40_000, () => [random(1e15) / 1e13, -random(1e15) / 1e13])],
  'long-strings': () => [times(1000, () => ({ title: sentence(6), description: sentence(200) }))],
  'package-lock': () => [{ packages: table(3000, dependency) }],
  webhooks: () => times(20, webhook),
  requests: () => times(9, request),
  rows: () => times(6000, row),
};

/** What a model passes to a tool, in about `size` bytes: one long file, or many short records. */
export function toolArguments(kind: 'a file' | 'records', size: number): object {
  if (kind === 'a file') return { path: word(), content: listOfSize(size, chatText).join('') };
  const record = (id: number): object => ({ id, title: sentence(4), done: false, tags: [word()] });
  return { records: listOfSize(size, record) };
}

/** The chunks of a model's streamed answer. */
export function answerChunks(count: number): object[] {
  const about = { id: sentence(4), object: 'chat.completion.chunk', created: 1e9, model: word() };
  return times(count, () => ({
    ...about,
    choices: [{ index: 0, delta: { content: ` ${word()}` }, finish_reason: null }],
  }));
}

/** An order of about 10 KB. */
export function order(): object {
  const line = (): object => ({
    sku: word(),
    title: sentence(4),
    quantity: 1 + random(9),
    price: random(1e5) / 100,
    isGift: random(9) === 0,
    tags: times(2, () => word()),
  });
  const address = { street: sentence(3), city: word(), zip: String(random(1e5)) };
  return { id: random(1e9), customer: { name: sentence(2), address }, lines: times(72, line) };
}

/** A page of 100 rows of a table. With `hasDates`, two columns whose names end in `_at` are times. */
export function tablePage(hasDates: boolean): object[] {
  const time = (): string => new Date(1.6e12 + random(1.5e11)).toISOString();
  const first = random(1e6);
  return times(100, (i) => ({
    id: first + i,
    account_id: random(1e5),
    name: sentence(2),
    email: `${word()}@example.com`,
    status: ['active', 'pending', 'closed'][random(3)],
    balance: random(1e6) / 100,
    is_verified: random(4) > 0,
    note: random(3) > 0 ? null : sentence(6),
    ...(hasDates && { created_at: time(), updated_at: time() }),
  }));
}

/** An answer of about 100 bytes. */
export function shortReply(): object {
  return { ok: true, id: random(1e9), status: 'accepted', message: sentence(6) };
}

/** Objects of 300 shapes, and some that V8 stores as dictionaries or with indexed elements. */
export function oddShapes(): object[] {
  const leaf = (): unknown => [word(), word(CYRILLIC), random(1e4) / 8, null, [true]][random(5)];
  const withoutFirstKey = (): object => {
    const object = table(10, leaf);
    Reflect.deleteProperty(object, Object.keys(object)[0]);
    return object;
  };
  return [
    ...times(300, () => table(1 + random(12), leaf)),
    ...times(3, withoutFirstKey),
    ...times(3, () => table(300, leaf)),
    ...times(3, () => Object.fromEntries(times(10, () => [random(1e4), leaf()])) as object),
  ];
}
