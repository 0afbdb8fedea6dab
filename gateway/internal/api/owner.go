package api

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/gateway/internal/ownside"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Owner says whose business a route reads or changes. An operator may name anyone's.
type Owner struct {
	// Rule says it in the reference's words.
	Rule string
	// parameter is the name, in the path, the query or the body, that check is given the value of.
	parameter string
	check     func(c *call, value string) error
}

// The owners that a route may declare.
var (
	// shared is the same for all who may call.
	shared = Owner{Rule: "No party's"}
	// caller names nobody: the handler acts as the caller, or reads its record or its outbox.
	caller = Owner{Rule: "The caller's"}
	// narrowed leaves out of the answer whatever is not in the call's scope.
	narrowed = Owner{Rule: "Narrowed to the caller's own"}
	// memberFilter is narrowed, and lets an operator narrow it too.
	memberFilter = Owner{"Narrowed to the caller's own, or by `member`", "member", (*call).narrowToMember}
	agentFilter  = Owner{"Narrowed to the caller's own, and those on which it is an agent", "member", (*call).checkAgent}

	// These refuse the call, or put what it names in call.named.
	namedParty    = Owner{"The party `code`", "code", (*call).findParty}
	namedMember   = Owner{"The member `code`", "code", (*call).findMember}
	memberInBody  = Owner{"The body's `member`", "member", (*call).findMember}
	namedAccount  = Owner{"The member of `account`", "account", (*call).findAccount}
	namedTrade    = Owner{"The trade's source, venue and members", "clearing_id", (*call).findTrade}
	namedContract = Owner{"The contract's member", "id", (*call).findContract}
	namedTransfer = Owner{"The transfer's two members", "id", (*call).findTransfer}
)

// byRule is for a request whose own business rule is given the caller and refuses a stranger.
// That must be judged on the state that the rule acts on, and is often the same over FIX.
func byRule(whose string) Owner { return Owner{Rule: whose} }

// scope is whose business a call may see. The zero one is nobody's.
type scope struct {
	all   bool
	party spec.PartyCode
}

func (s scope) has(party spec.PartyCode) bool { return s.all || party != "" && party == s.party }

// prefix starts the key of every row in scope, in a table that is keyed by member.
func (s scope) prefix() string {
	if s.all {
		return ""
	}
	return string(s.party) + "/"
}

// member returns the one member in scope, or nothing for all.
func (s scope) member() spec.PartyCode {
	if s.all {
		return ""
	}
	return s.party
}

func (s scope) isMember(view *book.State) bool {
	return !s.all && view.Party(s.party).Role == spec.RoleMember
}

// members yields each member in scope, by code.
func (s scope) members(view *book.State) iter.Seq[*spec.Party] {
	if s.all {
		return view.PartiesIn(spec.RoleMember)
	}
	return slices.Values([]*spec.Party{view.Party(s.party)})
}

// contracts yields the open contracts in scope in order of ID, from the given one on.
func (s scope) contracts(view *book.State, first spec.ContractID) iter.Seq[*spec.Contract] {
	if !s.all {
		return view.ContractsOf(s.party, first)
	}
	return func(yield func(*spec.Contract) bool) {
		for _, contract := range book.Contracts.From(view, string(first)) {
			if !yield(contract) {
				return
			}
		}
	}
}

// rowsIn yields the rows in scope of a table that is keyed by member, from a key on.
func rowsIn[Row any](c *call, table *book.Table[Row], first string) iter.Seq2[string, Row] {
	return func(yield func(string, Row) bool) {
		prefix := c.scope.prefix()
		for key, row := range table.From(c.view, max(first, prefix)) {
			if !strings.HasPrefix(key, prefix) || !yield(key, row) {
				return
			}
		}
	}
}

func (s scope) hasTrade(trade *spec.Trade) bool { return s.all || trade.Involves(s.party) }

// see hides what is out of scope in a trade.
func (s scope) see(trade *spec.Trade) *spec.Trade {
	if s.all {
		return trade
	}
	return ownside.Seen(trade, s.party)
}

// seesOptionsOf reports whether any option of a member's can be in scope.
func (s scope) seesOptionsOf(view *book.State, member spec.PartyCode) bool {
	return s.all || settlement.ActsFor(view, s.party, member)
}

// hasOptions shows an agent only the side that it can instruct on.
func (s scope) hasOptions(view *book.State, member spec.PartyCode, side spec.Side) bool {
	return s.has(member) || side == spec.Buy && settlement.ActsFor(view, s.party, member)
}

// named is what a request names, as the caller may see it. Only the field of the route's Owner is set.
type named struct {
	party    *spec.Party
	account  spec.AccountID
	trade    *spec.Trade
	contract *spec.Contract
	transfer *transfer.Transfer
	user     *people.User
}

// fieldIn finds the owner's parameter in a request. A route that lacks it must not start.
func (o Owner) fieldIn(request reflect.Type) []int {
	if o.check == nil {
		return nil
	}
	for _, field := range reflect.VisibleFields(request) {
		if field.Tag.Get("path") == o.parameter || field.Tag.Get("query") == o.parameter {
			return field.Index
		}
	}
	if body, has := request.FieldByName("Body"); has {
		if field, has := body.Type.FieldByName(jsonFields(body.Type)[o.parameter].Name); has {
			return append(body.Index, field.Index...)
		}
	}
	panic("api: " + request.String() + " has no parameter " + o.parameter + " to name its owner")
}

// visibleMembers is the caller's scope before any filter narrows it.
func visibleMembers(c *call) scope { return scope{c.party.Role == spec.RoleOperator, c.party.Code} }

// caused tells the caller's own commands from the timers that fire while it waits.
func (c *call) caused(command registrar.Command) bool { return command.By == c.party.Code }

// checkOwner is the one place where a caller is kept to its own business.
func (c *call) checkOwner(route *Route, request reflect.Value) error {
	if c.party == nil {
		return nil
	}
	c.scope = visibleMembers(c)
	switch {
	case route.Owner.check != nil:
		return route.Owner.check(c, request.FieldByIndex(route.ownerField).String())
	case route.Owner.Rule == "" && !c.scope.all:
		return spec.Forbidden.Because("%s %s does not say whose business it is, so only an operator may call it", route.Method, route.Path)
	default:
		return nil
	}
}

func (c *call) narrowToMember(text string) error {
	member := spec.PartyCode(strings.ToUpper(text))
	switch party := c.view.Party(member); {
	case member == "":
	case !c.scope.has(member):
		return spec.Forbidden.Because("%s may see only its own accounts; leave the member out", c.party.Code)
	case party == nil || party.Role != spec.RoleMember:
		return spec.NotFound.Because("there is no member %.40q; leave the member out to see them all", member)
	default:
		c.scope = scope{party: member}
	}
	return nil
}

func (c *call) checkAgent(text string) error {
	if member := capitals(spec.PartyCode(text)); member != "" && !c.scope.seesOptionsOf(c.view, member) {
		return spec.Forbidden.Because("the member is %.40q; %s may see only its own options, and those on which it is an agent", member, c.party.Code)
	}
	return nil
}

func (c *call) findParty(text string) error {
	code := capitals(spec.PartyCode(text))
	if !c.scope.has(code) {
		return spec.Forbidden.Because("%s is not an operator, so it may name only itself", c.party.Code)
	}
	if c.named.party = c.view.Party(code); c.named.party == nil {
		return spec.NotFound.Because("there is no party %.40q", code)
	}
	return nil
}

func (c *call) findMember(text string) error {
	code := capitals(spec.PartyCode(text))
	if !c.scope.has(code) {
		return spec.Forbidden.Because("the member is %.40q; %s may act only for itself", text, c.party.Code)
	}
	if c.named.party = c.view.Party(code); c.named.party == nil || c.named.party.Role != spec.RoleMember {
		return spec.NotFound.Because("there is no member %.40q", text)
	}
	return nil
}

// findAccount takes a name such as AAA/H. A member may leave its own code out, and by default means its house account.
func (c *call) findAccount(text string) error {
	member, name, whole := strings.Cut(strings.ToUpper(text), "/")
	if !whole {
		member, name = string(c.party.Code), cmp.Or(member, spec.HouseAccount)
	}
	id := spec.AccountID{Member: spec.PartyCode(member), Name: name}
	switch _, exists := c.view.Account(id); {
	case c.scope.all && !whole:
		return spec.Invalid.Because("the parameter account is %.40q; an operator must give the member too, as in AAA/H", text)
	case !c.scope.has(id.Member):
		return spec.Forbidden.Because("%s may ask only about its own accounts", c.party.Code)
	case !exists:
		return spec.NotFound.Because("there is no account %.80q; GET /v1/accounts lists them", id.String())
	}
	c.named.account = id
	return nil
}

// findTrade makes another party's trade look just like one that does not exist.
func (c *call) findTrade(id string) error {
	trade, found, err := book.Trades.Read(c.ctx, c.house.Archives(), capitals(id))
	if err != nil {
		return err
	}
	if !found || !c.scope.hasTrade(trade) {
		return spec.NotFound.Because("%s has no trade with the clearing ID %.40q", c.party.Code, id)
	}
	c.named.trade = c.scope.see(trade)
	return nil
}

// findContract makes another member's contract look just like one that does not exist.
func (c *call) findContract(id string) error {
	contract, err := c.contract(capitals(id))
	if err != nil {
		return err
	}
	if contract == nil || !c.scope.has(contract.Account.Member) {
		return spec.NotFound.Because("%s has no contract with the ID %.40q", c.party.Code, id)
	}
	c.named.contract = contract
	return nil
}

func (c *call) findTransfer(id string) error {
	found, err := transfer.Read(c.ctx, c.house.Archives(), c.party, transfer.ID(capitals(id)))
	c.named.transfer = &found
	return err
}
