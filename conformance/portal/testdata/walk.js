// The walk's hands and eyes in the page. It runs before the portal's own scripts, and changes nothing that they do.
window.walk = (() => {
  // Each step waits for every request that it has set off, so nothing waits for a timer. A hidden page's panels do not poll.
  Object.defineProperty(document, 'hidden', { value: true });
  const pending = new Set();
  for (const [owner, name] of [[window, 'fetch'], [Response.prototype, 'json'], [Response.prototype, 'blob'], [Blob.prototype, 'arrayBuffer'], [Blob.prototype, 'text']]) {
    const real = owner[name];
    owner[name] = function (...given) {
      const promise = real.apply(this, given).finally(() => pending.delete(promise));
      pending.add(promise);
      return promise;
    };
  }

  navigation.addEventListener('navigate', ({ hashChange }) => {
    if (!hashChange) return;
    const arrival = new Promise(resolve => addEventListener('hashchange', resolve, { once: true })).then(() => pending.delete(arrival));
    pending.add(arrival);
  });
  const tick = () => new Promise(resolve => setTimeout(resolve));

  // The stack says which line of which script declared a button, and for whom.
  const origins = new WeakMap(), { setAttribute } = Element.prototype;
  Error.stackTraceLimit = 20;
  Element.prototype.setAttribute = function (name, value) {
    if (name === 'aria-haspopup') origins.set(this, [...new Error().stack.matchAll(/\/portal\/(?!kit\/(?:dom|dialog)\.js)(\S+\.js:\d+)/g)].map(frame => frame[1]));
    setAttribute.call(this, name, value);
  };

  const buttons = () => [...document.querySelectorAll('button[aria-haspopup]')].filter(control => control.checkVisibility());
  const offerOf = control => ({
    page: control.closest('main')?.dataset.page ?? 'every page', label: control.textContent,
    line: origins.get(control)[0], via: origins.get(control).slice(1, 2).find(frame => frame.startsWith('pages/')) ?? '',
  });
  const front = () => [...document.querySelectorAll('dialog[open]')].at(-1);
  const textOf = (scope, selector) => [...scope?.querySelectorAll(selector) ?? []].filter(part => part.checkVisibility()).map(part => part.innerText).join('\n').trim();

  async function scene(pressed) {
    do {
      await Promise.allSettled(pending);
      await tick().then(tick); // The second comes after any that the page has set itself.
    } while (pending.size > 0);
    const dialog = front();
    return {
      pressed, offers: buttons().map(offerOf), asks: Boolean(dialog?.querySelector('.will')), dialog: dialog?.innerText ?? '',
      promise: textOf(dialog, 'form > div:not(.buttons, :has([name]))'), secret: textOf(dialog?.matches('.lasting') ? dialog : null, 'pre'), toast: textOf(document, '.toast'),
      fault: dialog ? textOf(dialog, '[role=alert]') : textOf(document, 'main > [role=alert], .body > div:first-child > [role=alert], .sign-in [role=alert]'),
    };
  }

  function only(found, what) {
    if (found.length !== 1) throw new Error(`there are ${found.length} of ${what}`);
    return found[0];
  }

  function enter(name, value) {
    const field = only([...(front() ?? document).querySelectorAll(`[name="${name}"]`)].filter(one => one.checkVisibility() && !one.disabled), `the field ${name}`);
    if (field.type === 'file') {
      const chosen = new DataTransfer();
      chosen.items.add(new File([value], 'upload'));
      field.files = chosen.files;
    } else if (field.type === 'checkbox') field.checked = value === 'yes';
    else if ((field.value = value) !== field.value) throw new Error(`the field ${name} does not take ${value}`);
    for (const kind of ['input', 'change']) field.dispatchEvent(new Event(kind, { bubbles: true }));
  }

  function submit() {
    const form = (front() ?? document).querySelector('form'), lacking = [...form.elements].find(field => field.willValidate && !field.validity.valid);
    if (lacking) throw new Error(`the field ${lacking.name}: ${lacking.validationMessage}`);
    form.querySelector('button:not([type])').click();
    return scene();
  }

  return {
    submit,

    // visit draws a page afresh, even if the browser is on it.
    visit(page) {
      history.replaceState(null, '', `#/${page}`);
      dispatchEvent(new Event('hashchange'));
      return scene();
    },

    async signIn(party, secret, page) {
      document.querySelector('.sign-out')?.click();
      await scene();
      history.replaceState(null, '', `#/${page}`);
      enter('party', party);
      enter('secret', secret);
      return submit();
    },

    // press takes the button in the row that has some text or, with none, the one that is in no row.
    press(label, row) {
      const isThere = line => row ? line?.innerText.includes(row) : !line;
      const control = only(buttons().filter(one => one.textContent === label && isThere(one.closest('tr'))), `the button ${label}`);
      control.click();
      return scene(offerOf(control));
    },

    fill(fields) {
      for (let i = 0; i < fields.length; i += 2) enter(fields[i], fields[i + 1]);
      return scene();
    },

    // dismiss closes whatever is in front: by its box and Close, or by Go back.
    async dismiss() {
      for (let dialog; (dialog = front()); await scene()) {
        dialog.querySelector('[name=kept]')?.click();
        dialog.querySelector('.buttons button').click();
      }
      return scene();
    },
  };
})();
true;
