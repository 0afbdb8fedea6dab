// The house's day runs on London time, so every time is shown in it. Swedish writes dates as ISO does.
const london = new Intl.DateTimeFormat('sv-SE', { timeZone: 'Europe/London', dateStyle: 'short', timeStyle: 'medium' });
export const instant = at => at ? london.format(new Date(at)) : '';
export const minute = at => instant(at).slice(0, 16);

// inLondon rewrites the instants in one of the house's sentences, which are in UTC. Anything but a string is left as it is.
const stamps = /(?<![\w"/-])\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)(?![\w"/-])/g;
export const inLondon = text => typeof text !== 'string' ? text
  : text.replace(stamps, at => Number.isNaN(Date.parse(at)) ? at : `${instant(at).replace(/:00$/, '')} London`);
