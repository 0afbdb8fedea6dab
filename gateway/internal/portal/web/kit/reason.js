import { input } from './form.js';

// askWhy adds an optional reason to a dialog that has none of its own, and returns a function that gives its header.
// The field has no name, so it is not among the form's values. It comes after the dialog has opened, so it does not take the keyboard.
export function askWhy(dialog, before) {
  if (dialog.querySelector('[name=reason]')) return () => ({});
  const field = input(undefined, 'Reason, for the audit trail (optional)', { maxlength: 500, class: 'why' });
  before.before(field);
  return () => field.control.value.trim() ? { 'Novate-Reason': encodeURIComponent(field.control.value.trim().toWellFormed()) } : {};
}
