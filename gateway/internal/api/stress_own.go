package api

import (
	"net/http"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
)

// The routes of the scenarios that a member keeps for itself.
var (
	GetOwnScenarios = declare(http.MethodGet, "/v1/stress/own-scenarios", members.on(caller).with(people.View),
		"List the caller's own stress scenarios", getOwnScenarios, versioned(ownScenariosRecord))
	PostOwnScenario = declare(http.MethodPost, "/v1/stress/own-scenarios", members.on(caller).with(people.Risk),
		"Keep a stress scenario of the caller's own, or replace one", postOwnScenario, versioned(ownScenariosRecord))
	DeleteOwnScenario = declare(http.MethodDelete, "/v1/stress/own-scenarios", members.on(caller).with(people.Risk),
		"Delete one of the caller's own stress scenarios", deleteOwnScenario, versioned(ownScenariosRecord))
)

var ownScenariosRecord = stored("the member's own scenarios", func(c *call, s *book.State) []fund.Scenario { return fund.OwnScenarios(s, c.party.Code) })

// OwnScenario is a named move of the market.
type OwnScenario struct {
	Name string `json:"name" required:"true"`
	margin.Shock
}

// OwnScenarios are in order of name. They have no part in the size of the fund.
type OwnScenarios struct {
	Scenarios []OwnScenario `json:"scenarios"`
}

// OwnScenarioRequest has the name in its query, since a name may have any character.
type OwnScenarioRequest struct {
	Name string `query:"name"`
}

func getOwnScenarios(c *call, _ None) (OwnScenarios, error) {
	return OwnScenarios{each(fund.OwnScenarios(c.view, c.party.Code), func(s fund.Scenario) OwnScenario { return OwnScenario{s.Name, s.Shock} })}, nil
}

func postOwnScenario(c *call, in With[OwnScenario]) (OwnScenarios, error) {
	return c.changeOwnScenarios("save stress scenario", func(tx *book.Tx) error { return fund.SaveScenario(tx, c.party.Code, in.Body.Name, in.Body.Shock) })
}

func deleteOwnScenario(c *call, in OwnScenarioRequest) (OwnScenarios, error) {
	return c.changeOwnScenarios("delete stress scenario", func(tx *book.Tx) error { return fund.DeleteScenario(tx, c.party.Code, in.Name) })
}

func (c *call) changeOwnScenarios(action string, change func(*book.Tx) error) (OwnScenarios, error) {
	if err := c.do(action, "", change); err != nil {
		return OwnScenarios{}, err
	}
	return getOwnScenarios(c, None{})
}
