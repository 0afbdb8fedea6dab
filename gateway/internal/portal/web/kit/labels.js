// The house names a field as the API does. People know it by its label.

// labelOf leaves out the advice that follows a label's first comma.
export const labelOf = control => `“${control.labels[0].querySelector('span').textContent.split(/[,;] | \(/)[0]}”`;

// A name with an underscore is never a plain word. Any other is a field's only where it is the subject, or is called a field.
const patternOf = name => name.includes('_')
  ? `(?:the (?:field|parameter) )?(?<![\\w./-])${name}(?![\\w/-]|\\.\\w)`
  : `the (?:field|parameter) ${name}\\b|(?<=^|[:;] )${name}(?= (?:is|has|must|gives|names)\\b|:)`;

// relabel puts the labels of some forms' fields into a message, and marks those fields. What the house quotes stays as it was typed.
export function relabel(message, ...forms) {
  const controls = forms.flatMap(form => [...form.elements]).filter(control => /^\w+$/.test(control.name) && control.labels?.[0]?.querySelector('span'));
  return controls.reduce((text, control) => text.replace(new RegExp(`("[^"]*")|${patternOf(control.name)}`, 'gi'), (_, quoted) => {
    if (!quoted) control.ariaInvalid = 'true';
    return quoted ?? labelOf(control);
  }), message.replace(/\(set confirm in the request[^)]*\)/, controls.some(control => control.name === 'confirm') ? 'by ticking the box' : '$&'));
}
