package api

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetAudit is the route of the audit trail.
var GetAudit = declare(http.MethodGet, "/v1/audit", anyParty.on(narrowed).with(people.View),
	"List who changed what, newest first, or export it as CSV", getAudit, atOnce)

// Audit is a page of the audit trail.
type Audit struct {
	Records []AuditRecord `json:"records"`
	// Next is the value of before with which to read on. It is absent at the journal's start.
	Next uint64 `json:"next,omitempty"`

	// export, if it is set, sends every match in place of the page.
	export func(http.ResponseWriter) error
}

// AuditRecord is one act, with who did it and each field before and after.
type AuditRecord audit.Record

// AuditRequest selects a page of the audit trail.
type AuditRequest struct {
	Before uint64         `query:"before" min:"1" help:"only records before this NUMBER"`
	Limit  int            `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show; CSV has all"`
	By     spec.PartyCode `query:"by" help:"only what the party with this CODE did"`
	All    bool           `query:"all" help:"include the house's timers, trade and session traffic, and the batches of bulk work"`
	From   spec.Date      `query:"from" help:"only records of this business DATE or later"`
	To     spec.Date      `query:"to" help:"only records of this business DATE or earlier"`
	User   string         `query:"user" help:"only what this PERSON did or approved: an ID, a name or an email, or a party's code for its secret"`
	Party  spec.PartyCode `query:"party" help:"only what the party with this CODE did, or what concerned it"`
	Action string         `query:"action" help:"only this ACTION, such as \"change party\""`
	Format string         `query:"format" oneof:"json,csv"`
}

func (a Audit) respond(w http.ResponseWriter) error {
	if a.export != nil {
		return a.export(w)
	}
	return writeJSON(w, http.StatusOK, a)
}

func getAudit(c *call, in AuditRequest) (Audit, error) {
	// One page takes a bounded number of steps, however little they find.
	const mostSteps = 10_000
	search, err := c.auditSearch(in)
	if err != nil || in.Format == "csv" {
		return Audit{export: func(w http.ResponseWriter) error { return c.exportAudit(w, search) }}, err
	}
	page, steps := Audit{Records: []AuditRecord{}}, 0
	for step, err := range search.Steps(c.ctx) {
		if err != nil {
			return Audit{}, err
		}
		if step.Found != nil {
			page.Records = append(page.Records, AuditRecord(*step.Found))
		}
		if steps++; step.Number > 1 && (len(page.Records) == in.Limit || steps == mostSteps) {
			page.Next = step.Number
			break
		}
	}
	return page, nil
}

func (c *call) auditSearch(in AuditRequest) (s audit.Search, err error) {
	s = audit.Search{
		Store: c.house.Archives(), View: c.view, Viewer: c.scope.member(), Reader: c.person, Before: c.view.Record + 1, From: in.From,
		By: capitals(in.By), Party: capitals(in.Party), Action: strings.TrimSpace(in.Action), All: in.All,
	}
	switch {
	case s.By != "" && !c.scope.has(s.By) || s.Party != "" && !c.scope.has(s.Party):
		return s, spec.Forbidden.Because("%s may see only its own acts; leave by and party out", c.party.Code)
	case s.Party != "" && c.view.Party(s.Party) == nil:
		return s, spec.NotFound.Because("the parameter party: there is no party %.40q", s.Party)
	}
	if s.People, err = c.peopleCalled(strings.TrimSpace(in.User)); err != nil {
		return s, err
	}
	if in.Before != 0 {
		s.Before = min(s.Before, in.Before)
	}
	if in.To != 0 {
		s.Before, err = firstAfter(in.To, s.Before-1, c.recordDate)
	}
	return s, err
}

// peopleCalled finds removed users too, and so may find one person more than once.
func (c *call) peopleCalled(text string) (found []people.Person, _ error) {
	const most = 100
	if text == "" {
		return nil, nil
	}
	if code := capitals(spec.PartyCode(text)); c.scope.has(code) && c.view.Party(code) != nil {
		return []people.Person{{Party: code}}, nil
	}
	for _, user := range people.Users.All(c.view) {
		if c.scope.has(user.Party) && (strings.EqualFold(text, string(user.ID)) || strings.EqualFold(text, user.Name) || strings.EqualFold(text, user.Email)) {
			found = append(found, people.Person{Party: user.Party, User: user})
		}
	}
	switch {
	case len(found) == 0:
		return nil, spec.NotFound.Because("the parameter user: %s knows of nobody with the ID, the whole name or the email %.80q", c.party.Code, text)
	case len(found) > most:
		return nil, spec.Invalid.Because("the parameter user: %d people have been called %.80q; give the ID of one", len(found), text)
	}
	return found, nil
}

func (c *call) exportAudit(w http.ResponseWriter, search audit.Search) error {
	return c.sendCSV(w, "audit", audit.Columns(), func(yield func([][]string, error) bool) {
		for step, err := range search.Steps(c.ctx) {
			if err = cmp.Or(err, c.ctx.Err()); err != nil {
				yield(nil, err)
				return
			}
			if step.Found != nil && !yield(step.Found.Lines(), nil) {
				return
			}
		}
	})
}
