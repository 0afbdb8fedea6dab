package fund

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Cause says why the fund was sized.
type Cause string

// The causes.
const (
	Opening Cause = "opening"
	Monthly Cause = "monthly"
	Moved   Cause = "combined loss moved"
)

// Size is the fund as it was set at one end of day. Amounts are in USD.
type Size struct {
	SetOn spec.Date `json:"set_on,omitzero"`
	Cause Cause     `json:"cause,omitempty"`
	// CalledOn is when a shortfall is called, or an excess repaid.
	CalledOn spec.Date `json:"called_on,omitzero"`
	// CombinedLoss is the highest of the 30 business days to SetOn.
	CombinedLoss decimal.Decimal `json:"combined_loss"`
	SubFund      decimal.Decimal `json:"sub_fund"`
	Tolerance    decimal.Decimal `json:"tolerance"`
}

// Fund returns the sub-fund plus all members' tolerance.
func (s Size) Fund() decimal.Decimal { return s.SubFund.Add(s.Tolerance) }

// Allotment is a member's contribution and what it was made of, in USD.
type Allotment struct {
	Amount decimal.Decimal `json:"amount"`
	// StressLoss is the member's largest of the 30 business days.
	StressLoss decimal.Decimal `json:"stress_loss"`
	Tolerance  decimal.Decimal `json:"tolerance"`
	Supplement decimal.Decimal `json:"supplement"`
}

// sizing is a Size with the allotments of those who share it, which new members do not.
type sizing struct {
	Size
	Allotments map[spec.PartyCode]Allotment `json:"allotments"`
	// Grounds are absent if the first release set it.
	Grounds *grounds `json:"grounds,omitempty"`
}

var (
	// inForce has been called. Those that are pending, by date, have only been announced.
	inForce = book.NewCell[sizing]("fund_size")
	pending = book.NewTable[sizing]("fund_size_pending")
)

func pendingSizes(s *book.State) (sizes []sizing) {
	for _, size := range pending.All(s) {
		sizes = append(sizes, size)
	}
	return sizes
}

func latest(s *book.State) sizing {
	last := inForce.Value(s)
	for _, size := range pending.All(s) {
		last = size
	}
	return last
}

// Latest returns the fund as it was last set, whether or not it has been called. It is at the floor until then.
func Latest(s *book.State) Size {
	if size := latest(s).Size; size.SetOn != 0 {
		return size
	}
	return Size{SubFund: Floor(s)}
}

func survivors(s *book.State) (members []contributor) {
	for party := range s.PartiesIn(spec.RoleMember) {
		if !party.Defaulter {
			members = append(members, contributorOf(s, party.Code))
		}
	}
	return members
}

func highestCombined(s *book.State) (highest decimal.Decimal) {
	for _, day := range window.All(s) {
		highest = decimal.Max(highest, day.Combined)
	}
	return highest
}

// causeOn returns why the fund must be sized at the end of a date, or nothing.
func causeOn(s *book.State, date spec.Date) Cause {
	members, was := survivors(s), latest(s).CombinedLoss
	switch {
	case Paused(s, date) || len(members) == 0:
		return ""
	case !slices.ContainsFunc(members, func(c contributor) bool { return c.Established }):
		return Opening
	case date == nthOfMonth(date, 1):
		return Monthly
	case highestCombined(s).Sub(was).Abs().GreaterThan(was.Mul(decimal.New(25, -2))):
		return Moved
	default:
		return ""
	}
}

// nthOfMonth returns a business day of a date's month, counting from 1.
func nthOfMonth(date spec.Date, n int) spec.Date {
	return date.AddDays(-date.Time().Day()).AddHouseDays(n)
}

// size works out the fund. Any cause but a move ends a member's time as a new one.
func size(tx *book.Tx, date spec.Date, cause Cause) sizing {
	const noticeDays = 3
	next := sizing{
		Size:       Size{SetOn: date, Cause: cause, CalledOn: date.AddHouseDays(noticeDays), CombinedLoss: highestCombined(tx.State)},
		Allotments: map[spec.PartyCode]Allotment{}, Grounds: &grounds{Peaks: map[spec.PartyCode]peak{}},
	}
	next.SubFund = decimal.Max(Floor(tx.State), withBuffer(next.CombinedLoss))
	days := Days(tx.State)
	for _, c := range survivors(tx.State) {
		a := Allotment{Tolerance: collateral.ToleranceLimit(tx.State, c.Member)}
		if next.Tolerance = next.Tolerance.Add(a.Tolerance); cause == Moved && !c.Established {
			next.Grounds.New = append(next.Grounds.New, c.Member)
			continue
		}
		for _, day := range days {
			if loss := day.Worst[c.Member]; loss.GreaterThan(a.StressLoss) {
				a.StressLoss, next.Grounds.Peaks[c.Member] = loss, peak{day.Date, day.Scenarios[c.Member]}
			}
		}
		next.Allotments[c.Member] = a
		c.Established = true
		c.keep(tx)
	}
	total := next.totalLoss()
	for member, a := range next.Allotments {
		a.Amount = decimal.Max(next.shareOf(a, total, thousands), SettingsOf(tx.State).Minimum.RoundCeil(thousands)).Add(a.Tolerance)
		next.Allotments[member] = a
	}
	return next
}

func withBuffer(combinedLoss decimal.Decimal) decimal.Decimal {
	return combinedLoss.Mul(decimal.New(11, -1)).RoundCeil(spec.USD.Decimals())
}

func (s sizing) totalLoss() (total decimal.Decimal) {
	for _, a := range s.Allotments {
		total = total.Add(a.StressLoss)
	}
	return total
}

// shareOf returns a member's part of the sub-fund, rounded up, given the total of all stress losses.
func (s sizing) shareOf(a Allotment, total decimal.Decimal, places int32) decimal.Decimal {
	if total.IsZero() {
		return divideUp(s.SubFund, decimal.NewFromInt(int64(len(s.Allotments))), places)
	}
	return divideUp(s.SubFund.Mul(a.StressLoss), total, places)
}

// thousands is the decimal place to which a contribution is rounded up.
const thousands = -3

// divideUp rounds a quotient up exactly, which dividing first would not.
func divideUp(amount, by decimal.Decimal, places int32) decimal.Decimal {
	quotient, remainder := amount.QuoRem(by, places)
	if remainder.IsPositive() {
		quotient = quotient.Add(decimal.New(1, -places))
	}
	return quotient
}

// resize sets the fund if the date calls for it, and tells each member whose contribution will change.
func resize(tx *book.Tx, date spec.Date) {
	if cause := causeOn(tx.State, date); cause != "" {
		before := Contributions(tx.State)
		changeSize(tx, date, func() { pending.Put(tx, date.String(), size(tx, date, cause)) })
		announce(tx, before, date)
	}
}

// announce tells each member whose contribution, as last set, is not what it was.
func announce(tx *book.Tx, before []Contribution, date spec.Date) {
	next := latest(tx.State)
	for _, was := range before {
		if now, shares := next.Allotments[was.Member]; shares && !now.Amount.Equal(was.Amount) {
			text := fmt.Sprintf("The default fund contribution of %s is now %s.", was.Member, spec.Dollars(now.Amount))
			if next.CalledOn > date {
				text += fmt.Sprintf(" Any difference is called or repaid on %s.", next.CalledOn)
			}
			tx.Tell(was.Member, spec.Event{Name: "fund contribution", Account: collateral.FundAccount(was.Member), Date: date, Text: text})
		}
	}
}

// takeEffect makes a size's allotments what members must hold.
func (s sizing) takeEffect(tx *book.Tx) {
	pending.Delete(tx, s.SetOn.String())
	inForce.Set(tx, s)
	for _, c := range survivors(tx.State) {
		if a, shares := s.Allotments[c.Member]; shares {
			c.Required, c.Drawn, c.Supplement, c.RepayOn = a.Amount, decimal.Zero, decimal.Zero, s.CalledOn
			c.keep(tx)
		}
	}
}
