package sheet

import "strings"

// Inert returns a cell that a spreadsheet will not run, for a file that is too
// long for a Writer. It is for words only: it makes text of a negative number too.
func Inert(cell string) string {
	if !strings.ContainsAny(cell, "=+-@\t\r") {
		return cell
	}
	if cell = guard(cell); strings.ContainsAny(cell[:1], "-\t\r") {
		return "'" + cell
	}
	return cell
}
