import { input } from './form.js';

// optionalReason is the field for a dialog that asks for no reason of its own. It has no name, so it is not among the form's values.
export const optionalReason = () => input(undefined, 'Reason, for the audit trail (optional)', { maxlength: 500, class: 'why' });

export const reasonHeader = ({ control }) => control.value.trim() ? { 'Novate-Reason': encodeURIComponent(control.value.trim().toWellFormed()) } : {};
