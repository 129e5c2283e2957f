// A person at mockop's pages: keeps cookies, signs in, and agrees to everything.

const app = 'http://localhost:3000/';
const mostSteps = 12;

const entities = { amp: '&', lt: '<', gt: '>', '#34': '"', '#39': "'", '#43': '+' };
const attribute = (tag, name) => new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1]
  .replace(/&([^;]+);/g, (whole, entity) => entities[entity] ?? whole);

export class User {
  #cookies = new Map();

  constructor(username = 'alice') {
    this.answers = { username, password: 'password' };
  }

  // visit returns the Request that the browser would make to the app, or
  // undefined if the visit ends on one of the provider's pages.
  async visit(url, answers = {}) {
    let request = new Request(url);
    for (let step = 0; step < mostSteps; step++) {
      if (request === undefined || request.url.startsWith(app)) {
        return request;
      }
      const response = await this.#send(request);
      const page = await response.text();
      if (response.status >= 400) {
        throw new Error(`${request.url} answered ${response.status}: ${page}`);
      }
      const location = response.headers.get('location');
      request = location
        ? new Request(new URL(location, request.url))
        : submitFirstForm(page, request.url, { ...this.answers, ...answers });
    }
    throw new Error(`still at ${request?.url} after ${mostSteps} steps`);
  }

  async #send(request) {
    request.headers.set('cookie', [...this.#cookies].map((cookie) => cookie.join('=')).join('; '));
    const response = await fetch(request, { redirect: 'manual' });
    for (const cookie of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(cookie);
      this.#cookies.set(name, value);
    }
    return response;
  }
}

function submitFirstForm(page, base, answers) {
  const form = /<form.*?<\/form>/s.exec(page)?.[0];
  if (!form) {
    return undefined;
  }
  const body = new URLSearchParams();
  for (const control of [...(form.match(/<input[^>]*>/g) ?? []), /<button[^>]*>/.exec(form)[0]]) {
    const name = attribute(control, 'name');
    if (name) {
      body.append(name, answers[name] ?? attribute(control, 'value') ?? '');
    }
  }
  return new Request(new URL(attribute(form, 'action'), base), { method: 'POST', body });
}
