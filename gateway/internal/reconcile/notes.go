package reconcile

import (
	"regexp"
	"slices"
	"strings"
)

var totalLabel = regexp.MustCompile(`(?i)^(grand |sub-? ?)?totals?([ :]|$)|^sum(:| of |$)| total:?$`)

// isNote knows a total, and a line of words alone such as "End of report".
// A row that is passed over can be no break, so one with a trade's ID, side or date beside its label is a trade.
func (r *rowReader) isNote() bool {
	const fewestColumns = 3
	var label string
	var figures, labels int
	var isTotal, isTrade bool
	for _, field := range r.present {
		switch text := r.text(field); {
		case text == "":
		case slices.Contains(numberFields, field) && text[0] <= '9':
			figures++
		case !isTrade && totalLabel.MatchString(text):
			isTotal = true
		case field != currency:
			label, labels = text, labels+1
			isTrade = isTrade || field == side || slices.Contains(dateFields, field) || slices.Contains(identifiers[:], field)
		}
	}
	if isTotal || labels > 1 {
		return isTotal && !isTrade
	}
	return fold(label) == "" || figures == 0 && len(r.present) >= fewestColumns && strings.ContainsAny(label, " :")
}
