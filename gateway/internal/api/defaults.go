package api

import (
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of defaults.
var (
	PostDefault = declare(http.MethodPost, "/v1/members/{code}/default", operators.with(people.Risk),
		"Declare a member in default", postDefault, needsApproval)
	GetDefaults = declare(http.MethodGet, "/v1/defaults", membersAndOperators.on(narrowed).with(people.View),
		"List the caller's statement of each default", getDefaults)
	GetDefault = declare(http.MethodGet, "/v1/defaults/{code}", membersAndOperators.on(narrowed).with(people.View),
		"Show the caller's statement of one default", getDefault, versioned(affiliateRecord))
	PostPort = declare(http.MethodPost, "/v1/defaults/{code}/ports", operators.with(people.Risk),
		"Ask a backup member to take a client's account", postPort, needsApproval)
	GetPort = declare(http.MethodGet, "/v1/defaults/{code}/ports/{account}", membersAndOperators.on(byRule("The backup member")).with(people.View),
		"Show what a backup member is asked to take", getPort)
	PostPortAnswer = declare(http.MethodPost, "/v1/defaults/{code}/ports/{account}/answer", membersAndOperators.on(byRule("The backup member")).with(people.Trade),
		"Consent to a port, refuse it or withdraw it", postPortAnswer, needsApproval)
	PostPool = declare(http.MethodPost, "/v1/defaults/{code}/pool", operators.with(people.Risk),
		"Move an FCM's client into the hedged accounts", postPool, needsApproval)
	GetUnfunded = declare(http.MethodGet, "/v1/defaults/{code}/unfunded", operators.with(people.View),
		"Name the members and the amounts of an unfunded call, changing nothing", getUnfunded)
	PostUnfunded = declare(http.MethodPost, "/v1/defaults/{code}/unfunded", operators.with(people.Risk),
		"Call the survivors' unfunded contributions", postUnfunded, needsApproval)
	PostDefaultClose = declare(http.MethodPost, "/v1/defaults/{code}/close", operators.with(people.Risk),
		"Close a default", postDefaultClose, needsApproval)
)

func accountID(member spec.PartyCode, name string) spec.AccountID {
	return spec.AccountID{Member: capitals(member), Name: capitals(name)}
}

// statementAfter answers an action with the default as it then stands.
func (c *call) statementAfter(defaulter spec.PartyCode, err error) (defaults.Statement, error) {
	if err := c.after(err); err != nil {
		return defaults.Statement{}, err
	}
	return getDefault(c, ByCode{defaulter})
}

func getDefault(c *call, in ByCode) (defaults.Statement, error) {
	return defaults.StatementOf(c.view, c.party, capitals(in.Code))
}

// Defaults are all that have been declared, the earliest first.
type Defaults struct {
	Defaults []defaults.Statement `json:"defaults"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

func getDefaults(c *call, in Paging) (Defaults, error) {
	members, next, err := pageOfList(in, defaults.Declared(c.view), func(member spec.PartyCode) string { return string(member) })
	statements := make([]defaults.Statement, len(members))
	for i := 0; err == nil && i < len(members); i++ {
		statements[i], err = defaults.StatementOf(c.view, c.party, members[i])
	}
	return Defaults{statements, next}, err
}

func postDefault(c *call, in ByCodeWith[ManualAction]) (defaults.Statement, error) {
	return c.statementAfter(in.Code, c.house.Defaults.Declare(c.ctx, c.party.Code, capitals(in.Code), in.Body.Reason))
}

// Port names one of the defaulter's accounts, and the backup member's account that would take it.
type Port struct {
	Account string         `json:"account" required:"true"`
	To      spec.AccountID `json:"to" required:"true"`
}

func postPort(c *call, in ByCodeWith[Port]) (defaults.Statement, error) {
	to := accountID(in.Body.To.Member, in.Body.To.Name)
	return c.statementAfter(in.Code, c.house.Defaults.AskPort(c.ctx, c.party.Code, accountID(in.Code, in.Body.Account), to))
}

// PortRequest names a port by the defaulter's account.
type PortRequest struct {
	Code    spec.PartyCode `path:"code"`
	Account string         `path:"account"`
	Paging
}

// Offer is what a backup member is asked to take.
type Offer struct {
	From      spec.AccountID      `json:"from"`
	To        spec.AccountID      `json:"to"`
	Positions []defaults.Position `json:"positions"`
	// Worth is the collateral less any debit, with no haircut. Margin is what all the contracts need.
	Worth  decimal.Decimal `json:"worth"`
	Margin decimal.Decimal `json:"margin"`
	Page
}

func getPort(c *call, in PortRequest) (Offer, error) {
	offer, offered, err := defaults.ForPorting(c.view, c.house.Now(), c.party, accountID(in.Code, in.Account))
	positions, page := pageOrAll(in.Paging, "positions", numbered(in.After, offered.Len(), offered.At))
	return Offer{offer.From, offer.To, positions, offer.Worth, offer.Margin, page}, err
}

// PortAnswer is the backup member's yes or no. An operator's no withdraws the request.
type PortAnswer struct {
	Grant bool `json:"grant" required:"true"`
}

// PortAnswerRequest answers a port.
type PortAnswerRequest struct {
	Code    spec.PartyCode `path:"code"`
	Account string         `path:"account"`
	Body    PortAnswer
}

func postPortAnswer(c *call, in PortAnswerRequest) (defaults.Statement, error) {
	return c.statementAfter(in.Code, c.house.Defaults.AnswerPort(c.ctx, c.party, accountID(in.Code, in.Account), in.Body.Grant))
}

// Pooling names the account of an FCM's client that will not port.
type Pooling struct {
	Account string `json:"account" required:"true"`
}

func postPool(c *call, in ByCodeWith[Pooling]) (defaults.Statement, error) {
	return c.statementAfter(in.Code, c.house.Defaults.Pool(c.ctx, c.party.Code, accountID(in.Code, in.Body.Account)))
}

func getUnfunded(c *call, in ByCode) (defaults.UnfundedCalls, error) {
	return c.house.Defaults.PreviewUnfunded(c.ctx, c.view, capitals(in.Code))
}

// UnfundedRequest may hold the calls to what their preview showed.
type UnfundedRequest struct {
	Code  spec.PartyCode `path:"code"`
	Total string         `query:"total" help:"refuse unless the calls come to this many USD"`
}

func postUnfunded(c *call, in UnfundedRequest) (defaults.Statement, error) {
	total, err := optionalAmount("total", in.Total)
	if err != nil {
		return defaults.Statement{}, err
	}
	return c.statementAfter(in.Code, c.house.Defaults.Expecting("", total).CallUnfunded(c.ctx, c.party.Code, capitals(in.Code)))
}

func postDefaultClose(c *call, in ByCode) (defaults.Statement, error) {
	return c.statementAfter(in.Code, c.house.Defaults.Close(c.ctx, c.party.Code, capitals(in.Code)))
}
