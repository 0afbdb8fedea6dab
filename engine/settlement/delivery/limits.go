package delivery

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Limits are a member's limits in one currency, in USD.
type Limits struct {
	Currency spec.Currency `json:"currency"`
	// Exposure holds at registration, for dates beyond spot.
	Exposure decimal.Decimal `json:"exposure"`
	// Position is the limit in force: HousePosition, or a lower one that the house has approved.
	Position      decimal.Decimal `json:"position"`
	HousePosition decimal.Decimal `json:"house_position"`
	// Requested is a lower position limit that awaits the house's answer.
	Requested *decimal.Decimal `json:"requested,omitempty"`
	// MandatorySwap caps what the member can be made to have out on loan through mandatory swaps.
	MandatorySwap decimal.Decimal `json:"mandatory_swap"`
}

// ownLimits are what has been set for one member and currency. Nil leaves the default.
type ownLimits struct {
	Position      *decimal.Decimal `json:"position,omitempty"`
	MandatorySwap *decimal.Decimal `json:"mandatory_swap,omitempty"`
	Requested     *decimal.Decimal `json:"requested,omitempty"`
	Lowered       *decimal.Decimal `json:"lowered,omitempty"`
}

var (
	limits = book.NewTable[ownLimits]("delivery_limits")
	// reducers holds the members of the reduction service.
	reducers = book.NewTable[bool]("reduction_service")
	// limitCap is LCH's ceiling on a position limit.
	limitCap = decimal.NewFromInt(5_000_000_000)
)

// LimitsOf returns a member's limits in a currency.
func LimitsOf(s *book.State, member spec.PartyCode, currency spec.Currency) Limits {
	own, _ := limits.Get(s, holding{member, currency}.key())
	exposure, chosen := s.Party(member).SettlementLimits[currency], SettingsOf(s)
	share := func(percent decimal.Decimal) *decimal.Decimal {
		return new(spec.USD.Round(exposure.Mul(percent).Shift(-2)))
	}
	house := *cmp.Or(own.Position, share(chosen.PositionLimit))
	return Limits{
		Currency: currency, Exposure: exposure, Position: decimal.Min(house, *cmp.Or(own.Lowered, &house)), HousePosition: house,
		Requested: own.Requested, MandatorySwap: *cmp.Or(own.MandatorySwap, share(chosen.SwapLimit)),
	}
}

// Currencies returns the deliverable currencies, in order.
func Currencies(s *book.State) []spec.Currency {
	return slices.Sorted(maps.Keys(s.Rules().Catalogue.Centres))
}

// SetLimits sets the house's position limit and mandatory swap limit for a member. Nil leaves one as it is.
func SetLimits(tx *book.Tx, member spec.PartyCode, currency spec.Currency, position, mandatorySwap *decimal.Decimal) error {
	return changeLimits(tx, member, currency, func(own *ownLimits) error {
		if position == nil && mandatorySwap == nil {
			return spec.Invalid.Because("no limit is given; give position, mandatory_swap or both")
		}
		own.Position, own.MandatorySwap = cmp.Or(position, own.Position), cmp.Or(mandatorySwap, own.MandatorySwap)
		return cmp.Or(checkLimit("position", position, limitCap), checkLimit("mandatory_swap", mandatorySwap, limitCap))
	})
}

// RequestLimit records a member's wish for a position limit no higher than the
// house's. It needs approval, since a low limit puts swaps on the other members.
func RequestLimit(tx *book.Tx, member spec.PartyCode, currency spec.Currency, position decimal.Decimal) error {
	return changeLimits(tx, member, currency, func(own *ownLimits) error {
		if err := checkLimit("position", &position, LimitsOf(tx.State, member, currency).HousePosition); err != nil {
			return err
		}
		own.Requested = &position
		tx.Alert(spec.Event{Name: "position limit requested", Text: fmt.Sprintf("%s asks for a position limit of %s in %s.", member, spec.Dollars(position), currency)})
		return nil
	})
}

// AnswerRequest approves or refuses a member's request. Approving one for the house's own limit ends the lowering.
func AnswerRequest(tx *book.Tx, member spec.PartyCode, currency spec.Currency, approve bool) error {
	return changeLimits(tx, member, currency, func(own *ownLimits) error {
		switch {
		case own.Requested == nil:
			return spec.Conflict.Because("%s has no request for a limit in %s that awaits an answer", member, currency)
		case !approve:
		case own.Requested.LessThan(LimitsOf(tx.State, member, currency).HousePosition):
			own.Lowered = own.Requested
		default:
			own.Lowered = nil
		}
		own.Requested = nil
		return nil
	})
}

func changeLimits(tx *book.Tx, member spec.PartyCode, currency spec.Currency, change func(*ownLimits) error) error {
	if err := checkMember(tx.State, member, currency); err != nil {
		return err
	}
	key := holding{member, currency}.key()
	own, _ := limits.Get(tx.State, key)
	if err := change(&own); err != nil {
		return err
	}
	limits.Put(tx, key, own)
	now := LimitsOf(tx.State, member, currency)
	text := fmt.Sprintf("In %s, %s has a position limit of %s and a mandatory swap limit of %s.", currency, member, spec.Dollars(now.Position), spec.Dollars(now.MandatorySwap))
	if now.Requested != nil {
		text += fmt.Sprintf(" Its request for %s awaits an answer.", spec.Dollars(*now.Requested))
	}
	tx.Tell(member, spec.Event{Name: "settlement limits", Text: text})
	return nil
}

func checkLimit(name string, limit *decimal.Decimal, most decimal.Decimal) error {
	if limit != nil && (limit.IsNegative() || limit.GreaterThan(most) || !spec.USD.Round(*limit).Equal(*limit)) {
		return spec.Invalid.Because("%s is %s; it must be from zero to %s, in whole cents", name, limit, spec.Dollars(most))
	}
	return nil
}

func checkMember(s *book.State, member spec.PartyCode, currency spec.Currency) error {
	if party := s.Party(member); party == nil || party.Role != spec.RoleMember {
		return spec.NotFound.Because("there is no member %.40q", member)
	}
	if _, delivered := s.Rules().Catalogue.Centres[currency]; !delivered {
		return spec.Invalid.Because("the currency is %.40q; it must be one of %v", currency, Currencies(s))
	}
	return nil
}

func takesDelivery(party *spec.Party) bool {
	return party != nil && party.Role == spec.RoleMember && slices.ContainsFunc(party.Products, spec.Product.IsDeliverable)
}

// InReductionService reports whether a member has opted in to the reduction service.
func InReductionService(s *book.State, member spec.PartyCode) bool {
	optedIn, _ := reducers.Get(s, string(member))
	return optedIn
}

// JoinReductionService opts a member in, or out again.
func JoinReductionService(tx *book.Tx, member spec.PartyCode, join bool) error {
	if join && !takesDelivery(tx.Party(member)) {
		return spec.Conflict.Because("%.40s is not a member approved for deliverables, so it cannot join the reduction service", member)
	}
	reducers.Put(tx, string(member), join)
	return nil
}
