// What the tests ask of a page, in the browser. Each function returns a list of faults.
window.inspect = (() => {
  const front = () => document.querySelector('dialog[open]') ?? document.body;
  const nameOf = element => `<${element.localName}> ${(element.name || element.textContent).trim().slice(0, 60)}`;
  const drawn = () => new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
  let unreached = new Set(), unmarked = [];

  // Panels do not refresh in a hidden tab, so a page holds still while it is inspected.
  Object.defineProperty(document, 'hidden', { value: true, configurable: true });

  addEventListener('focusin', ({ target }) => {
    if (unreached.delete(target) && getComputedStyle(target).outlineStyle === 'none' && target.type !== 'date') unmarked.push(`${nameOf(target)} does not show that it has the keyboard`);
  });

  function spills(element) {
    const box = element.getBoundingClientRect(), frame = (element.parentElement.closest('section, dialog') ?? document.documentElement).getBoundingClientRect();
    if (box.width === 0) return false;
    return box.right > frame.right + 1 || box.left < frame.left - 1 || element.matches('td, th, dd, p, button, pre') && element.scrollWidth > element.clientWidth + 1;
  }

  return {
    async cutOff() {
      await drawn();
      const { scrollWidth, clientWidth } = document.documentElement;
      return [
        ...scrollWidth > clientWidth ? ['the page scrolls sideways'] : [],
        ...[...front().querySelectorAll(':not(svg *, option, .skip)')].filter(spills).slice(0, 3).map(element => `${nameOf(element)} is cut off`),
      ];
    },

    // thin keeps a row of each kind. The rest are made in the same way, and would take most of the time.
    thin() {
      const kindOf = row => [...row.querySelectorAll('[class], a, button')].map(part => `${part.localName}.${part.className}${part.matches('button') ? part.textContent : ''}`).join();
      for (const body of document.querySelectorAll('tbody')) {
        const kinds = new Set();
        for (const row of [...body.rows]) if (kinds.size === kinds.add(kindOf(row)).size) row.remove();
      }
      for (const chart of document.querySelectorAll('figure svg')) chart.replaceChildren();
      return [];
    },

    async inaccessible(selector) {
      const { violations } = await axe.run(selector, { resultTypes: ['violations'], preload: false, selectors: false });
      return violations.map(({ id, help, nodes: [node] }) => `${id}: ${help}: ${node.html.slice(0, 160)} ${node.failureSummary}`);
    },

    // inUTC spares raw messages and examples of configuration.
    inUTC() {
      const copy = front().cloneNode(true);
      for (const raw of copy.querySelectorAll('pre, code')) raw.remove();
      return copy.textContent.match(/\d{4}-\d\d-\d\dT\d\d:\d\d\S{0,12}/g)?.slice(0, 1).map(at => `${at} is not in London time`) ?? [];
    },

    // startWalk puts the keyboard at the top of the page, and stillToReach counts the controls that Tab has yet to find.
    startWalk() {
      const main = document.querySelector('main');
      main.focus();
      unreached = new Set([...main.querySelectorAll('a, button, input, select, textarea, summary')].filter(control => control.checkVisibility()));
      unmarked = [];
      return [];
    },
    stillToReach: () => document.activeElement.closest('main') ? [...unreached].filter(control => control.isConnected).length : 0,
    endWalk() {
      return [...unmarked, ...[...unreached].filter(control => control.isConnected).map(control => `Tab never reaches ${nameOf(control)}`)];
    },

    dialogButtons: () => [...document.querySelectorAll(':is(main, header) [aria-haspopup=dialog]')].filter(control => control.checkVisibility()),

    // unexplained wants a sentence on what will happen, or else a preview.
    unexplained() {
      const form = front().querySelector('form'), verb = form.querySelector('.buttons > :last-child').textContent;
      return form.querySelector('h2 + div:not(.will)') || form.dataset.foretells !== undefined || verb === 'Preview' ? [] : ['the dialog does not say what will happen'];
    },
  };
})();
true;
