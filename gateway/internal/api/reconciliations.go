package api

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/reconcile"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const xlsxMedia = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

// PostReconciliation is the route of reconciliation.
var PostReconciliation = declare(http.MethodPost, "/v1/reconciliations", membersAndOperators.on(memberFilter).with(people.View),
	"Compare a member's own book, as CSV or xlsx, with its open contracts", postReconciliation,
	takes(csvMedia, xlsxMedia), takesUpTo(reconcile.MostBytes), onlyReads)

// ReconciliationRequest is a book, with what the file itself may leave open.
type ReconciliationRequest struct {
	Member  spec.PartyCode `query:"member" help:"for an operator, the CODE of the member whose book it is"`
	Date    spec.Date      `query:"date" help:"compare with the close of this business DATE, and not with now"`
	Account string         `query:"account" help:"the book is of this ACCOUNT alone, such as H"`
	Pair    spec.Pair      `query:"pair" help:"the book is of this PAIR alone"`
	Product spec.Product   `query:"product" oneof:"NDF,NDO,SPOT,FORWARD,SWAP,OPTION" help:"the book is of this PRODUCT alone"`
	Columns string         `query:"columns" help:"a LIST of what columns hold, such as 'reference=Our Ref,amount=Size,ignore=Notes'"`
	Dates   string         `query:"dates" oneof:"dmy,mdy" help:"the ORDER of a date such as 01/02/2026: dmy or mdy"`
	Decimal string         `query:"decimal" oneof:"point,comma" help:"the decimal MARK of a number such as 1,234: point or comma"`
	Sheet   string         `query:"sheet" help:"the NAME of the workbook's sheet that has the book"`
	Limit   int            `query:"limit" min:"1" help:"the largest NUMBER of breaks to list; all are counted"`
	Body    Document
}

// Reconciliation is how a book compares with the house's.
type Reconciliation struct {
	// Date is the business date of the house's side, and Final says that this is its close.
	Date  spec.Date `json:"date"`
	Final bool      `json:"final"`
	reconcile.Result
}

// reconciliations are made one at a time, since a large one takes a core and much memory.
var reconciliations = newQueue()

func postReconciliation(c *call, in ReconciliationRequest) (answer Reconciliation, err error) {
	options := reconcile.Options{DateOrder: in.Dates, DecimalMark: in.Decimal, Sheet: in.Sheet}
	if options.Mapping, err = reconcile.ParseMapping(in.Columns); err != nil {
		return answer, spec.Invalid.Because("the parameter columns: %v", err)
	}
	if in.Account != "" {
		if in.Account, err = c.wholeAccountName(in.Account); err != nil {
			return answer, err
		}
	}
	gaveUp := reconciliations.do(c.ctx, c.party.Code, func() { answer, err = c.compareBook(in, options) })
	return answer, cmp.Or(gaveUp, err)
}

func (c *call) compareBook(in ReconciliationRequest, options reconcile.Options) (answer Reconciliation, err error) {
	house := reconcile.House{Catalogue: c.view.Rules().Catalogue, Expects: ContractsRequest{Account: in.Account, Pair: in.Pair, Product: in.Product}.matches}
	if house.Contracts, err = c.contractsAsOf(in.Date, &answer); err != nil {
		return answer, err
	}
	own, err := reconcile.Read(c.ctx, in.Body, options)
	if err != nil {
		return answer, cmp.Or(c.ctx.Err(), error(spec.Invalid.Because("%v", err)))
	}
	if answer.Result, err = own.Against(c.ctx, house); err != nil {
		return answer, err
	}
	answer.Breaks = answer.Breaks[:min(len(answer.Breaks), cmp.Or(in.Limit, len(answer.Breaks)))]
	return answer, c.explainEnded(answer.Breaks)
}

// wholeAccountName refuses an account that does not exist, in which nothing would be missed.
func (c *call) wholeAccountName(name string) (string, error) {
	if _, err := spec.ParseAccountID(name); err != nil && !c.scope.all {
		name = c.scope.prefix() + name
	}
	err := c.findAccount(name)
	return c.named.account.String(), err
}

// contractsAsOf returns those in scope, now or at a close, and dates the answer.
func (c *call) contractsAsOf(date spec.Date, answer *Reconciliation) ([]*spec.Contract, error) {
	if answer.Date = spec.BusinessDate(c.house.Now()); date == 0 || date == answer.Date {
		contracts := slices.Collect(c.scope.contracts(c.view, ""))
		return contracts, book.WithProvenance(c.ctx, c.house.Archives(), contracts)
	}
	report, _ := reports.Named("open-contracts")
	edition, err := report.Open(c.ctx, c.house.Registrar, reports.Request{Date: date, Member: c.scope.member()})
	if err != nil {
		return nil, err
	}
	answer.Date, answer.Final = edition.Date, edition.Final
	return reconcile.ContractsIn(edition)
}

// explainEnded says what became of the first contracts that a book names and the house no longer has open. Each is a read of the store.
func (c *call) explainEnded(breaks []reconcile.Break) error {
	left := 1000
	for i := 0; i < len(breaks) && left > 0; i++ {
		name := capitals(cmp.Or(string(breaks[i].ContractID), breaks[i].UTI))
		if breaks[i].Kind != reconcile.MissingAtHouse || name == "" {
			continue
		}
		left--
		contract, err := c.contract(name)
		if err != nil {
			return err
		}
		if contract != nil && c.scope.has(contract.Account.Member) && !contract.EndedAt.IsZero() {
			breaks[i].Ended = contract.Status
		}
	}
	return nil
}
