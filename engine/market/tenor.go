package market

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// Tenor is a standard term, such as O/N, 1W or 24M.
type Tenor string

const (
	overnight Tenor = "O/N"
	tomNext   Tenor = "T/N"
	spotNext  Tenor = "S/N"
)

// The tenors that the house quotes, shortest first.
var (
	forwardTenors = tenorList("O/N T/N S/N 1W 2W 1M 2M 3M 6M 9M 12M 18M 24M 36M 48M 60M")
	// termTenors serve swaps and options, which run from today and not from spot.
	termTenors = tenorList("O/N 1W 2W 1M 2M 3M 6M 9M 12M 18M 24M 36M 48M 60M")
)

func tenorList(text string) (tenors []Tenor) {
	for word := range strings.FieldsSeq(text) {
		tenors = append(tenors, Tenor(word))
	}
	return tenors
}

var tenorSpellings = map[Tenor]Tenor{
	"ON": overnight, "TN": tomNext, "SN": spotNext, "1Y": "12M", "2Y": "24M", "3Y": "36M", "4Y": "48M", "5Y": "60M",
}

func parseTenor(text string, allowed []Tenor) (Tenor, error) {
	tenor := Tenor(strings.ToUpper(text))
	if usual, known := tenorSpellings[tenor]; known {
		tenor = usual
	}
	if !slices.Contains(allowed, tenor) {
		return "", fmt.Errorf("it is not a quoted tenor; write one of %v", allowed)
	}
	return tenor, nil
}

// from returns the end of a term that starts on a date, moved on to a day on
// which the house is open.
func (t Tenor) from(start spec.Date) spec.Date {
	count, _ := strconv.Atoi(string(t[:len(t)-1])) // The one-day tenors have no count.
	end := start.AddDays(1)
	switch t[len(t)-1] {
	case 'W':
		end = start.AddDays(7 * count)
	case 'M':
		end = start.AddMonths(count)
	}
	return end.AddDays(-1).AddHouseDays(1)
}

// byTenor yields quotes, shortest tenor first.
func byTenor[V any](quotes map[Tenor]V) iter.Seq2[Tenor, V] {
	return func(yield func(Tenor, V) bool) {
		for _, tenor := range forwardTenors {
			if quote, quoted := quotes[tenor]; quoted && !yield(tenor, quote) {
				return
			}
		}
	}
}

func checkTenors[V any](quotes map[Tenor]V, allowed []Tenor) error {
	if len(quotes) == 0 {
		return fmt.Errorf("no tenor is quoted; give one or more of %v", allowed)
	}
	for _, tenor := range sortedKeys(quotes) {
		if !slices.Contains(allowed, tenor) {
			return fmt.Errorf("the tenor %.20q is unknown; it must be one of %v", tenor, allowed)
		}
	}
	return nil
}
