package api

import (
	"bytes"
	"cmp"
	"net/http"
	"reflect"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/margin/whatif"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/tradefile"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The routes of initial margin.
var (
	GetMargin = declare(http.MethodGet, "/v1/margin", membersAndOperators.on(namedAccount).with(people.View),
		"Explain an account's initial margin", getMargin, versioned(marginTermsRecord))
	PostAdditionalMargin = declare(http.MethodPost, "/v1/margin/additional", operators.on(memberInBody).with(people.Risk),
		"Set an account's additional margin", postAdditionalMargin, needsApproval, versioned(marginTermsRecord))
	PostGrade = declare(http.MethodPost, "/v1/margin/grades", operators.on(memberInBody).with(people.Risk),
		"Set a member's credit grade", postGrade, needsApproval, versioned(marginTermsRecord))
	PostWhatIf = declare(http.MethodPost, "/v1/what-if", membersAndOperators.on(namedAccount).with(people.View),
		"Show margin with some trades, and whether they would register", postWhatIf, takes(xmlMedia, fixMedia, csvMedia), onlyReads)
)

// MarginRequest names the account to explain.
type MarginRequest struct {
	Account      string `query:"account"`
	Distribution bool   `query:"distribution" help:"also give the loss in every scenario"`
}

func getMargin(c *call, in MarginRequest) (margin.Explanation, error) {
	return inMarginTurn(c, func() margin.Explanation { return margin.Explain(c.view, c.named.account, in.Distribution) })
}

// WhatIf is the JSON form of a question. The route also takes CSV, FpML and FIX.
type WhatIf struct {
	Trades []whatif.Trade `json:"trades" required:"true"`
}

// WhatIfRequest is the trades to try on an account.
type WhatIfRequest struct {
	Account string `query:"account"`
	// SubAccount is that of each trade that names none.
	SubAccount string `query:"sub_account"`
	Alone      bool   `query:"alone"`
	Body       Document
}

func postWhatIf(c *call, in WhatIfRequest) (whatif.Answer, error) {
	view, now, id := c.view, c.house.Now(), c.named.account
	trades, err := readProposals(view, id, in.Body, spec.BusinessDate(now))
	if err == nil && len(trades) == 0 {
		err = spec.Invalid.Because("the body has no trade; send at least one")
	}
	if err != nil {
		return whatif.Answer{}, err
	}
	for i := range trades {
		trades[i].SubAccount = cmp.Or(trades[i].SubAccount, capitals(in.SubAccount))
	}
	return inTurn(c, whatIfs, func() whatif.Answer {
		return whatif.Ask(view, now, whatif.Question{Account: id, Alone: in.Alone, Trades: trades})
	})
}

// readProposals tells the four forms apart by their content.
func readProposals(view *book.State, id spec.AccountID, body Document, today spec.Date) ([]whatif.Proposal, error) {
	text, _ := sheet.Text(body) // Whichever reader gets an undecodable body says what is wrong with it.
	switch start := bytes.TrimSpace([]byte(text)); {
	case bytes.HasPrefix(start, []byte("{")), bytes.HasPrefix(start, []byte("[")):
		var question WhatIf
		if reason := decodeJSON(start, reflect.ValueOf(&question).Elem()); reason != nil {
			return nil, reason
		}
		return whatif.FromTrades(question.Trades, today)
	case bytes.HasPrefix(start, []byte("<")), tradefile.IsFIX(body):
		parts, _, reason := tradefile.Read(body)
		if reason != nil {
			return nil, reason
		}
		return whatif.FromMessages(view, id, parts)
	default:
		return whatif.FromCSV(body, today)
	}
}

// Grade is a member's credit grade.
type Grade struct {
	Member spec.PartyCode `json:"member" required:"true"`
	Grade  string         `json:"grade" required:"true"`
}

func postGrade(c *call, in With[Grade]) (Grade, error) {
	set := Grade{capitals(in.Body.Member), capitals(in.Body.Grade)}
	return set, c.house.Do(c.ctx, registrar.Command{
		Cause:  c.cause("set credit grade", string(set.Member)+" "+set.Grade),
		Decide: func(tx *book.Tx) error { return margin.SetGrade(tx, set.Member, set.Grade) },
	})
}

// AdditionalMargin replaces what an account was last asked for, so a repeat changes nothing.
type AdditionalMargin struct {
	Member  spec.PartyCode `json:"member" required:"true"`
	Account string         `json:"account" required:"true"`
	// Amount is in USD. Zero ends the requirement.
	Amount decimal.Decimal `json:"amount" required:"true"`
	Reason string          `json:"reason" required:"true"`
}

func postAdditionalMargin(c *call, in With[AdditionalMargin]) (AdditionalMargin, error) {
	set := in.Body
	set.Member, set.Account = capitals(set.Member), capitals(set.Account)
	id := spec.AccountID{Member: set.Member, Name: set.Account}
	return set, c.house.Do(c.ctx, registrar.Command{
		Cause:  c.cause("set additional margin", id.String()+": "+set.Reason),
		Decide: func(tx *book.Tx) error { return margin.SetAdditional(tx, id, set.Amount, set.Reason, c.party.Code) },
	})
}
