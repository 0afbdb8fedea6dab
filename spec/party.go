package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// PartyCode is a party's name at the house, and its FIX CompID. A member's is
// its three-character mnemonic.
type PartyCode string

// Role is what a party is to the house.
type Role string

// The roles. A venue and a source both present trades. A branch, a dealer and
// a client execute trades that a member clears.
const (
	RoleMember   Role = "member"
	RoleBranch   Role = "branch"
	RoleDealer   Role = "dealer"
	RoleClient   Role = "client"
	RoleVenue    Role = "venue"
	RoleSource   Role = "source"
	RoleOperator Role = "operator"
)

// Protocol is the way in which a message reached the house.
type Protocol string

// The protocols.
const (
	FIX44 Protocol = "FIX.4.4"
	// FIX50 is FIX 5.0 SP2 over FIXT.1.1.
	FIX50 Protocol = "FIXT.1.1"
	FpML  Protocol = "FpML"
	API   Protocol = "API"
)

// IsFIX reports whether the protocol is either version of FIX.
func (p Protocol) IsFIX() bool { return p == FIX44 || p == FIX50 }

// House identifies the clearing house in its messages.
type House struct {
	Code PartyCode `json:"code"`
	// LEI starts every UTI that the house issues.
	LEI string `json:"lei"`
}

// Party is anyone whom the house knows.
type Party struct {
	Code PartyCode `json:"code"`
	Name string    `json:"name,omitempty"`
	Role Role      `json:"role"`
	BIC  string    `json:"bic,omitempty"`
	LEI  string    `json:"lei,omitempty"`
	// US marks a US member or a US trading venue.
	US bool `json:"us,omitempty"`
	// Suspended withdraws the house's approval: the party can still log in
	// and read, but no new trade from, on or for it registers.
	Suspended bool `json:"suspended,omitempty"`

	// FIX is the version of the party's session, or empty if it has none.
	FIX Protocol `json:"fix,omitempty"`
	// ExtendedFIX sends a FIX 4.4 session the later tags too.
	ExtendedFIX bool `json:"extended_fix,omitempty"`

	// Venues are, for a source, the venues whose trades it may carry, and for
	// a member, the venues that it accepts for its clients.
	Venues []PartyCode `json:"venues,omitempty"`

	// FCM marks a member that is a futures commission merchant.
	FCM bool `json:"fcm,omitempty"`
	// Products are those that a member is approved to clear.
	Products []Product `json:"products,omitempty"`
	// Defaulter marks a member that the house has declared in default.
	Defaulter bool `json:"defaulter,omitempty"`
	// SettlementLimits cap a member's net payment in a currency on any one
	// day, in USD. A currency that is not listed has a limit of zero.
	SettlementLimits map[Currency]decimal.Decimal `json:"settlement_limits,omitempty"`

	// Clearers say where the trades of a branch, dealer or client are booked.
	// Only a client may have more than one.
	Clearers []Booking `json:"clearers,omitempty"`
}

// Presents reports whether the party's role lets it present trades.
func (p Party) Presents() bool { return p.Role == RoleVenue || p.Role == RoleSource }

// Identifiers returns every name by which a message may call the party, in
// the form that NormalID gives.
func (p Party) Identifiers() []string {
	var ids []string
	for _, id := range [...]string{string(p.Code), p.BIC, p.LEI} {
		if id = NormalID(id); id != "" && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// NormalID makes equal identifiers compare equal: letter case does not count,
// and an 8-character BIC is the same BIC with XXX.
func NormalID(id string) string {
	const shortBIC = 8
	id = strings.ToUpper(strings.TrimSpace(id))
	if len(id) == shortBIC {
		return id + "XXX"
	}
	return id
}

// HouseAccount names the account that holds a member's own business.
const HouseAccount = "H"

// AccountID names one of a member's accounts, as in AAA/H. Collateral is held,
// and calls are made, by account.
type AccountID struct {
	Member PartyCode
	Name   string
}

// HouseAccountOf returns the account of a member's own business.
func HouseAccountOf(member PartyCode) AccountID { return AccountID{member, HouseAccount} }

// ParseAccountID reads MEMBER/NAME.
func ParseAccountID(text string) (AccountID, error) {
	member, name, _ := strings.Cut(text, "/")
	if member == "" || name == "" {
		return AccountID{}, fmt.Errorf("%.40q is not an account such as AAA/H", text)
	}
	return AccountID{PartyCode(member), name}, nil
}

// String returns MEMBER/NAME, or nothing for the zero AccountID.
func (a AccountID) String() string {
	if a == (AccountID{}) {
		return ""
	}
	return string(a.Member) + "/" + a.Name
}

// MarshalText implements encoding.TextMarshaler.
func (a AccountID) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *AccountID) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*a = AccountID{}
		return nil
	}
	*a, err = ParseAccountID(string(text))
	return err
}

// Booking is where a contract is held. The sub-account keeps the positions of
// one branch, dealer or client apart; it is empty for the member's own.
type Booking struct {
	Account    AccountID `json:"account,omitzero"`
	SubAccount string    `json:"sub_account,omitempty"`
}

// AccountKind says whose business an account holds and how it is margined.
type AccountKind string

// The kinds of account that hold contracts.
const (
	Proprietary          AccountKind = "house"
	Segregated           AccountKind = "individual"
	OmnibusIdentified    AccountKind = "omnibus-identified"
	OmnibusNonIdentified AccountKind = "omnibus-non-identified"
	OmnibusAffiliated    AccountKind = "omnibus-affiliated"
	OmnibusGross         AccountKind = "omnibus-gross"
	IndirectNet          AccountKind = "indirect-net"
	IndirectGross        AccountKind = "indirect-gross"
	// FCMClient is one client's sub-account at an FCM. It is an account of its
	// own here, so that its collateral can never cover another client.
	FCMClient AccountKind = "fcm-client"
)

// AccountKinds lists every kind of account.
func AccountKinds() []AccountKind {
	return []AccountKind{
		Proprietary, Segregated, OmnibusIdentified, OmnibusNonIdentified, OmnibusAffiliated,
		OmnibusGross, IndirectNet, IndirectGross, FCMClient,
	}
}

// IsClient reports whether the account holds clients' business.
func (k AccountKind) IsClient() bool { return k != Proprietary }

// IsGross reports whether each sub-account is margined alone.
func (k AccountKind) IsGross() bool { return k == OmnibusGross || k == IndirectGross }

// Treatment says what the daily change in a contract's value legally is.
type Treatment string

// The treatments: collateralised to market, and settled to market.
const (
	CTM Treatment = "CTM"
	STM Treatment = "STM"
)

// Account holds contracts and the collateral that covers them.
type Account struct {
	ID        AccountID   `json:"id"`
	Kind      AccountKind `json:"kind"`
	Treatment Treatment   `json:"treatment"`
	// Moving is set while a transfer of the whole account waits. It takes no new trades then.
	Moving bool `json:"moving,omitempty"`
}
