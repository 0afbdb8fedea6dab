package model

import (
	"slices"

	"github.com/shopspring/decimal"
)

// Payer is someone on whom a default's loss may fall, up to a cap.
type Payer struct {
	Name string
	// Turn is lower for those who pay first. Payers with the same turn share in proportion to their caps.
	Turn int
	Cap  decimal.Decimal
}

// Waterfall returns what each payer bears of a loss, unrounded, and under "nobody" the rest.
func Waterfall(loss decimal.Decimal, payers []Payer) map[string]decimal.Decimal {
	borne := map[string]decimal.Decimal{"nobody": loss}
	for _, payer := range payers {
		var ahead, alongside decimal.Decimal
		for _, other := range payers {
			if other.Turn < payer.Turn {
				ahead = ahead.Add(other.Cap)
			} else if other.Turn == payer.Turn {
				alongside = alongside.Add(other.Cap)
			}
		}
		if reaching := loss.Sub(ahead); reaching.IsPositive() && payer.Cap.IsPositive() {
			borne[payer.Name] = decimal.Min(payer.Cap, reaching.Mul(payer.Cap).Div(alongside))
			borne["nobody"] = borne["nobody"].Sub(borne[payer.Name])
		}
	}
	return borne
}

// Sale is an auction that has been awarded.
type Sale struct {
	Expected []string
	Bids     map[string]decimal.Decimal
	Winner   string
}

// Queue gives each member its turn: 0 for a non-bidder, then the bidders from
// the furthest to the nearest, and one more than there are members for a winner.
func Queue(members []string, sales []Sale) map[string]int {
	turns, distances := map[string]int{}, map[string]decimal.Decimal{}
	for _, member := range members {
		var bid, missed, won bool
		var distance decimal.Decimal
		for _, sale := range sales {
			price, made := sale.Bids[member]
			bid, won, missed = bid || made, won || sale.Winner == member, missed || !made && slices.Contains(sale.Expected, member)
			if made {
				distance = distance.Add(sale.Bids[sale.Winner].Sub(price))
			}
		}
		switch {
		case missed || !bid:
		case won:
			turns[member] = len(members) + 1
		default:
			distances[member] = distance
		}
	}
	for member, distance := range distances {
		turns[member] = 1
		for _, other := range distances {
			if other.GreaterThan(distance) {
				turns[member]++
			}
		}
	}
	return turns
}
