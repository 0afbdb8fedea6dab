package api

import (
	"net/http"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/spec"
)

const defaultPath = "/v1/defaults/{code}"

func defaultRoutes() []Route {
	return []Route{
		route(http.MethodPost, "/v1/members/{code}/default", operators, "Declare a member in default", postDefault),
		route(http.MethodGet, "/v1/defaults", membersAndOperators, "List the caller's statement of each default", getDefaults),
		route(http.MethodGet, defaultPath, membersAndOperators, "Show the caller's statement of one default", getDefault),
		route(http.MethodPost, defaultPath+"/ports", operators, "Ask a backup member to take a client's account", postPort),
		route(http.MethodGet, defaultPath+"/ports/{account}", membersAndOperators, "Show what a backup member is asked to take", getPort),
		route(http.MethodPost, defaultPath+"/ports/{account}/answer", membersAndOperators, "Consent to a port, refuse it or withdraw it", postPortAnswer),
		route(http.MethodPost, defaultPath+"/pool", operators, "Move an FCM's client into the hedged accounts", postPool),
		route(http.MethodPost, defaultPath+"/unfunded", operators, "Call the survivors' unfunded contributions", postUnfunded),
		route(http.MethodPost, defaultPath+"/close", operators, "Close a default", postDefaultClose),
	}
}

// inDefault names a default by its member.
type inDefault struct {
	Code spec.PartyCode `path:"code"`
}

func (in inDefault) member() spec.PartyCode { return capitals(in.Code) }

func (in inDefault) account(name string) spec.AccountID {
	return spec.AccountID{Member: in.member(), Name: capitals(name)}
}

// statementAfter answers an action with the default as it then stands.
func (c *call) statementAfter(in inDefault, err error) (defaults.Statement, error) {
	if err != nil {
		return defaults.Statement{}, err
	}
	return getDefault(c, in)
}

func getDefault(c *call, in inDefault) (defaults.Statement, error) {
	return defaults.StatementOf(c.house.View(), c.party, in.member())
}

// Defaults are all that have been declared, the earliest first.
type Defaults struct {
	Defaults []defaults.Statement `json:"defaults"`
}

func getDefaults(c *call, _ none) (Defaults, error) {
	return Defaults{defaults.Statements(c.house.View(), c.party)}, nil
}

type declareRequest struct {
	inDefault
	Body ManualAction
}

func postDefault(c *call, in declareRequest) (defaults.Statement, error) {
	return c.statementAfter(in.inDefault, c.house.Defaults.Declare(c.ctx, c.party.Code, in.member(), in.Body.Reason))
}

// Port names one of the defaulter's accounts, and the backup member's account that would take it.
type Port struct {
	Account string         `json:"account" required:"true"`
	To      spec.AccountID `json:"to" required:"true"`
}

type portRequest struct {
	inDefault
	Body Port
}

func postPort(c *call, in portRequest) (defaults.Statement, error) {
	to := spec.AccountID{Member: capitals(in.Body.To.Member), Name: capitals(in.Body.To.Name)}
	return c.statementAfter(in.inDefault, c.house.Defaults.AskPort(c.ctx, c.party.Code, in.account(in.Body.Account), to))
}

type onePort struct {
	inDefault
	Account string `path:"account"`
}

func getPort(c *call, in onePort) (defaults.Offer, error) {
	return defaults.OfferOf(c.house.View(), c.house.Now(), c.party, in.account(in.Account))
}

// PortAnswer is the backup member's yes or no. An operator's no withdraws the request.
type PortAnswer struct {
	Grant bool `json:"grant" required:"true"`
}

type portAnswerRequest struct {
	onePort
	Body PortAnswer
}

func postPortAnswer(c *call, in portAnswerRequest) (defaults.Statement, error) {
	return c.statementAfter(in.inDefault, c.house.Defaults.AnswerPort(c.ctx, c.party, in.account(in.Account), in.Body.Grant))
}

// Pooling names the account of an FCM's client that will not port.
type Pooling struct {
	Account string `json:"account" required:"true"`
}

type poolRequest struct {
	inDefault
	Body Pooling
}

func postPool(c *call, in poolRequest) (defaults.Statement, error) {
	return c.statementAfter(in.inDefault, c.house.Defaults.Pool(c.ctx, c.party.Code, in.account(in.Body.Account)))
}

func postUnfunded(c *call, in inDefault) (defaults.Statement, error) {
	return c.statementAfter(in, c.house.Defaults.CallUnfunded(c.ctx, c.party.Code, in.member()))
}

func postDefaultClose(c *call, in inDefault) (defaults.Statement, error) {
	return c.statementAfter(in, c.house.Defaults.Close(c.ctx, c.party.Code, in.member()))
}
