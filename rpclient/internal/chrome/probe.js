// Runs in every document before the page's own scripts. It notes what the page
// is still doing, and lets the agent read and work it.
(() => {
  const later = window.setTimeout.bind(window);
  const cancel = window.clearTimeout.bind(window);
  const stringify = JSON.stringify;
  const longestAwaitedTimer = 3000;
  const longestNotedTimer = 10000;
  const maxNodes = 50000;

  let version = 0;
  let waiters = [];
  const changed = () => {
    version++;
    waiters.splice(0).forEach((wake) => wake(true));
  };
  const observer = new MutationObserver(changed);
  const observe = (root) => observer.observe(root, {subtree: true, childList: true, attributes: true, characterData: true});
  observe(document);
  for (const name of ['readystatechange', 'animationend']) document.addEventListener(name, changed, true);

  // A closed shadow root can be had only at its making.
  const shadowRoots = new WeakMap();
  const attachShadow = Element.prototype.attachShadow;
  Element.prototype.attachShadow = function (options) {
    const root = attachShadow.call(this, options);
    shadowRoots.set(this, root);
    observe(root);
    return root;
  };

  const timers = new Set();
  const longTimers = new Set();
  window.setTimeout = (task, delay, ...rest) => {
    const id = later(task, delay, ...rest);
    if (!(delay > longestNotedTimer)) {
      const pending = delay > longestAwaitedTimer ? longTimers : timers;
      pending.add(id);
      later(() => pending.delete(id) && changed(), delay);
    }
    return id;
  };
  window.clearTimeout = (id) => {
    if (timers.delete(id) || longTimers.delete(id)) changed();
    cancel(id);
  };
  let ticking = false;
  const setInterval = window.setInterval.bind(window);
  window.setInterval = (task, delay, ...rest) => {
    ticking ||= !(delay > longestAwaitedTimer);
    return setInterval(task, delay, ...rest);
  };

  // A service worker would send requests past the agent.
  if (window.ServiceWorkerContainer) {
    ServiceWorkerContainer.prototype.register = () => Promise.reject(new DOMException('Not available', 'SecurityError'));
  }

  // A request for a passkey waits for the agent, as it would for a user, and none is ever created.
  let passkeyRequest;
  const notAllowed = () => new DOMException('The operation either timed out or was not allowed.', 'NotAllowedError');
  const {get: getCredential, create: createCredential} = window.CredentialsContainer?.prototype ?? {};
  if (getCredential) {
    CredentialsContainer.prototype.create = function (options) {
      return options?.publicKey ? Promise.reject(notAllowed()) : createCredential.call(this, options);
    };
    CredentialsContainer.prototype.get = function (options) {
      if (!options?.publicKey) return getCredential.call(this, options);
      return new Promise((resolve, reject) => {
        const request = {options, resolve, reject};
        passkeyRequest = request;
        options.signal?.addEventListener('abort', () => {
          if (passkeyRequest === request) takePasskeyRequest();
          reject(options.signal.reason);
        });
        changed();
      });
    };
  }
  const takePasskeyRequest = () => {
    const request = passkeyRequest;
    passkeyRequest = undefined;
    changed();
    return request;
  };
  const describePasskeyRequest = ({options}) => ({
    request: options.mediation === 'conditional' ? 'conditional' : 'modal',
    rpID: options.publicKey.rpId ?? location.hostname,
  });

  let leaving = false;
  window.navigation?.addEventListener('navigate', (event) => { leaving ||= !event.destination.sameDocument; });
  window.addEventListener('submit', () => { leaving = true; }, true);

  const isHidden = (element) => {
    const style = getComputedStyle(element);
    if (style.display === 'none') return true;
    // Boxes are often drawn by their label, and children may undo visibility.
    if (!element.matches('input:not([type=checkbox], [type=radio]), button, a') && element.firstElementChild) return false;
    if (style.visibility !== 'visible') return true;
    if (!element.matches('input:not([type=checkbox], [type=radio]), button, iframe')) return false;
    const box = element.getBoundingClientRect();
    return box.width <= 1 || box.height <= 1 || box.right + scrollX < 0 || box.bottom + scrollY < 0;
  };

  const drawnChildren = (element) => {
    const assigned = element.localName === 'slot' ? element.assignedNodes() : [];
    return assigned.length ? assigned : (shadowRoots.get(element) ?? element.shadowRoot ?? element).childNodes;
  };

  // elements holds those of the last look, in the order in which they were sent.
  let elements = [];
  let scripts;
  const describe = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return {text: node.data};
    if (node.nodeType !== Node.ELEMENT_NODE || elements.length >= maxNodes) return null;
    elements.push(node);
    const tag = node.localName;
    const attributes = {};
    for (const {name, value} of node.attributes) {
      attributes[name] = value.slice(0, 2000);
      if (name.startsWith('on')) scripts.inline = true;
    }
    if (tag === 'script') scripts[node.src ? 'loaded' : 'inline'] = true;
    if (tag === 'iframe' || tag === 'frame' || attributes['http-equiv']?.toLowerCase() === 'refresh') scripts.inline = true;
    if (tag === 'input') {
      attributes.value = node.type === 'password' ? '' : node.value;
      if (node.checked) attributes.checked = ''; else delete attributes.checked;
    }
    const opaque = ['script', 'style', 'svg', 'noscript'].includes(tag);
    const hidden = !opaque && isHidden(node);
    return {tag, attributes, hidden, children: opaque ? [] : [...drawnChildren(node)].map(describe).filter(Boolean)};
  };

  const nextChange = (since, patience) => version !== since || new Promise((wake) => {
    waiters.push(wake);
    later(() => {
      waiters = waiters.filter((waiter) => waiter !== wake);
      wake(false);
    }, patience);
  });

  const typed = new Set();
  const type = (field, text) => {
    field.focus();
    // Frameworks hide the native setter in order to notice who calls theirs.
    const native = [HTMLInputElement, HTMLTextAreaElement, HTMLSelectElement].find((sort) => field instanceof sort);
    // A list is told its choice by the words that it shows.
    text = [...field.options ?? []].find((option) => option.text.trim() === text)?.value ?? text;
    if (native) Object.getOwnPropertyDescriptor(native.prototype, 'value').set.call(field, text); else field.value = text;
    typed.add(field);
    field.dispatchEvent(new InputEvent('input', {bubbles: true, composed: true, inputType: 'insertText', data: text}));
    field.dispatchEvent(new KeyboardEvent('keyup', {bubbles: true, composed: true}));
    field.dispatchEvent(new Event('change', {bubbles: true}));
  };

  const pressEnter = (field) => {
    const key = {key: 'Enter', code: 'Enter', keyCode: 13, which: 13, bubbles: true, composed: true, cancelable: true};
    const unhandled = ['keydown', 'keypress', 'keyup'].every((name) => field.dispatchEvent(new KeyboardEvent(name, key)));
    if (unhandled && !leaving && field.form) HTMLFormElement.prototype.requestSubmit.call(field.form);
  };

  // current returns an element, or its twin if the page has drawn itself again.
  const current = (element) => {
    if (!element || element.isConnected) return element;
    const likeness = (one) => stringify([one.localName, one.textContent, ...['id', 'name', 'type'].map((name) => one.getAttribute(name))]);
    elements = [];
    describe(document.documentElement);
    const twins = elements.filter((other) => other.localName === element.localName && likeness(other) === likeness(element));
    return twins.length === 1 ? twins[0] : undefined;
  };

  const isDisabled = (control) => control.disabled || control.getAttribute('aria-disabled') === 'true';

  const probe = {
    async look() {
      // The end of the previous page's load can be reported after this one has begun.
      if (document.readyState === 'loading') {
        await new Promise((parsed) => document.addEventListener('readystatechange', parsed, {once: true}));
      }
      elements = [];
      scripts = {inline: false, loaded: false};
      const root = document.documentElement && describe(document.documentElement);
      let html = document.documentElement?.outerHTML ?? '';
      // Some frameworks copy what is typed into the markup.
      for (const {outerHTML} of typed) html = html.replace(outerHTML, () => outerHTML.replace(/ value="[^"]*"/, ''));
      return stringify({
        url: location.href, root, html, version, ticking, timers: timers.size,
        inlineScripts: scripts.inline, loadedScripts: scripts.loaded, longTimers: longTimers.size,
        loading: document.readyState !== 'complete', born: Math.round(performance.timeOrigin * 10),
        passkey: passkeyRequest && describePasskeyRequest(passkeyRequest),
      });
    },

    async wait({version: since, patience}) {
      return stringify(await nextChange(since, patience));
    },

    async perform({entries, tick, press, enter, scripted}) {
      const seen = elements;
      leaving = false;
      let lastField;
      for (const {field, text} of entries ?? []) {
        lastField = current(seen[field]);
        if (!lastField) return 'null';
        type(lastField, text);
        if (scripted) await new Promise((resume) => later(resume));
      }
      for (const box of tick ?? []) current(seen[box])?.click();
      // A page may send itself once its last field is filled, and the next may have a button alike.
      const control = () => !leaving && (!lastField || current(lastField)) && current(seen[press ?? enter]);
      // A button may be enabled only once the page has checked the fields.
      const deadline = performance.now() + longestAwaitedTimer;
      while (control() && isDisabled(control()) && performance.now() < deadline) await nextChange(version, 100);
      if (control()) {
        if (press === undefined) pressEnter(control()); else control().click();
      }
      return 'null';
    },

    go(address) {
      location.replace(address);
      return 'null';
    },

    element: (place) => elements[place],

    reload({frame, address}) {
      elements[frame].src = address;
      return 'null';
    },

    // usePasskey returns why the browser refused, if it did.
    async usePasskey() {
      const request = takePasskeyRequest();
      if (!request) return stringify('');
      // The virtual authenticator stands in for one of any transport.
      const {publicKey} = request.options;
      const allowCredentials = publicKey.allowCredentials?.map(({type, id}) => ({type, id}));
      try {
        request.resolve(await getCredential.call(navigator.credentials, {publicKey: {...publicKey, allowCredentials, hints: []}}));
        return stringify('');
      } catch (error) {
        request.reject(error);
        return stringify(String(error));
      }
    },

    cancelPasskey() {
      takePasskeyRequest()?.reject(notAllowed());
      return 'null';
    },

    conceal() {
      for (const field of typed) field.style.setProperty('-webkit-text-security', 'disc', 'important');
      return 'null';
    },

    // message is for the embedding page, which keeps what its frame posts.
    message: () => stringify(window.received ?? null),
  };
  Object.defineProperty(window, Symbol.for('opvet'), {value: probe});
})();
