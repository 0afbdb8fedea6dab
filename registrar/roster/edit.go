package roster

import (
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// PartyEdit adds a party, or changes one. Its fields are spec.Party's, and a nil
// one keeps its value. A list is replaced whole. Letter case does not count in codes.
type PartyEdit struct {
	Code        spec.PartyCode    `json:"code,omitempty"`
	Name        *string           `json:"name,omitempty"`
	Role        *spec.Role        `json:"role,omitempty"`
	BIC         *string           `json:"bic,omitempty"`
	LEI         *string           `json:"lei,omitempty"`
	US          *bool             `json:"us,omitempty"`
	Suspended   *bool             `json:"suspended,omitempty"`
	FIX         *spec.Protocol    `json:"fix,omitempty"`
	ExtendedFIX *bool             `json:"extended_fix,omitempty"`
	Venues      *[]spec.PartyCode `json:"venues,omitempty"`
	FCM         *bool             `json:"fcm,omitempty"`
	Products    *[]spec.Product   `json:"products,omitempty"`
	Clearers    *[]spec.Booking   `json:"clearers,omitempty"`
	// Defaulter may only restate the truth, so that a party as read can be sent back.
	Defaulter *bool `json:"defaulter,omitempty"`
	// SettlementLimits changes the currencies that it lists. A nil limit removes one.
	SettlementLimits map[spec.Currency]*decimal.Decimal `json:"settlement_limits,omitempty"`
}

// onto returns the party as it would be after the edit.
func (e PartyEdit) onto(s *book.State) (spec.Party, *spec.Reason) {
	p := spec.Party{Code: capitals(e.Code)}
	if old := s.Party(p.Code); old != nil {
		p = *old
	}
	if e.Defaulter != nil && *e.Defaulter != p.Defaulter {
		return p, spec.Invalid.Because("party %.40s: defaulter cannot be edited; only a declaration of default sets it", p.Code)
	}
	// A spreadsheet's wrapped lines and non-breaking spaces are not part of a name.
	p.Name = strings.Join(strings.Fields(given(e.Name, p.Name)), " ")
	p.Role = spec.Role(strings.ToLower(string(given(e.Role, p.Role))))
	p.BIC, p.LEI, p.FIX = capitals(given(e.BIC, p.BIC)), capitals(given(e.LEI, p.LEI)), capitals(given(e.FIX, p.FIX))
	p.US, p.FCM = given(e.US, p.US), given(e.FCM, p.FCM)
	p.Suspended, p.ExtendedFIX = given(e.Suspended, p.Suspended), given(e.ExtendedFIX, p.ExtendedFIX)
	p.Venues, p.Products = distinct(given(e.Venues, p.Venues)), distinct(given(e.Products, p.Products))
	p.SettlementLimits = withLimits(p.SettlementLimits, e.SettlementLimits)
	p.Clearers = slices.Clone(given(e.Clearers, p.Clearers))
	for i, b := range p.Clearers {
		p.Clearers[i] = spec.Booking{
			Account: spec.AccountID{Member: capitals(b.Account.Member), Name: capitals(b.Account.Name)}, SubAccount: capitals(b.SubAccount),
		}
	}
	return p, nil
}

func given[Value any](value *Value, otherwise Value) Value {
	if value == nil {
		return otherwise
	}
	return *value
}

func capitals[Code ~string](code Code) Code {
	return Code(strings.ToUpper(strings.TrimSpace(string(code))))
}

func distinct[Code ~string](codes []Code) (list []Code) {
	seen := map[Code]bool{}
	for _, code := range codes {
		if code = capitals(code); !seen[code] {
			list, seen[code] = append(list, code), true
		}
	}
	return list
}

func withLimits(old map[spec.Currency]decimal.Decimal, edits map[spec.Currency]*decimal.Decimal) map[spec.Currency]decimal.Decimal {
	limits := map[spec.Currency]decimal.Decimal{}
	maps.Copy(limits, old)
	for _, currency := range slices.Sorted(maps.Keys(edits)) {
		if limit := edits[currency]; limit != nil {
			limits[capitals(currency)] = *limit
		} else {
			delete(limits, capitals(currency))
		}
	}
	return limits
}
