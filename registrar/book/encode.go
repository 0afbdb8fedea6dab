package book

import (
	"encoding/json"

	"github.com/novate-fx/novate/spec"
)

// appendRow appends a row exactly as encoding/json would.
func appendRow(to []byte, row any) ([]byte, error) {
	if isSpeltOut(row) {
		return appendSpeltOut(to, row), nil
	}
	encoded, err := json.Marshal(row)
	return append(to, encoded...), err
}

// isSpeltOut is true of the rows that every registration writes, for which reflection
// is too slow. Any that has a rarer part goes the ordinary way.
func isSpeltOut(row any) bool {
	switch row := row.(type) {
	case uint64, spec.ClearingID:
		return true
	case spec.Session:
		return row.NextIn >= 0 && row.NextOut >= 0
	case *spec.Trade:
		return row != nil && row.Reason == nil && row.Package == nil && row.Timeline != nil
	case *spec.Contract:
		return row != nil && row.Fixing == nil && row.SettlementAmount == nil
	case storedNotice:
		return row.Reason == nil && row.Instruction == nil && row.Contract == nil && row.Event == nil && row.Skipped == 0
	default:
		return false
	}
}

func appendSpeltOut(to []byte, row any) []byte {
	w := rowWriter{to}
	switch row := row.(type) {
	case uint64:
		w.number("", row)
	case spec.ClearingID:
		w.text("", string(row))
	case spec.Session:
		return w.session(row)
	case *spec.Trade:
		return w.trade(row)
	case *spec.Contract:
		return w.contract(row)
	case storedNotice:
		return w.notice(&row)
	}
	return w.json
}

func (w *rowWriter) session(s spec.Session) []byte {
	w.number(`{"next_in":`, uint64(s.NextIn))
	w.number(`,"next_out":`, uint64(s.NextOut))
	w.number(`,"delivered":`, s.Delivered)
	w.number(`,"offered":`, s.Offered)
	return append(w.json, '}')
}

func (w *rowWriter) trade(t *spec.Trade) []byte {
	w.text(`{"clearing_id":`, string(t.ID))
	w.text(`,"source":`, string(t.Source))
	w.anyText(`,"correlation":`, t.Correlation)
	w.text(`,"trade_id":`, t.TradeID)
	w.terms(&t.Terms)
	w.named(`,"buyer":`, t.Buyer)
	w.named(`,"seller":`, t.Seller)
	w.anyTexts(`,"venue":`, t.Venue)
	w.anyText(`,"prior_uti":`, t.PriorUTI)
	w.anyText(`,"repository":`, t.Repository)
	w.anyText(`,"executed_on":`, string(t.ExecutedOn))
	w.date(`,"submission_date":`, t.SubmissionDate)
	w.text(`,"status":`, string(t.Status))
	w.anyInstant(`,"registered_at":`, t.RegisteredAt)
	w.anyInstant(`,"cut_off":`, t.CutOff)
	w.clearing(`,"buying":`, &t.Buying)
	w.clearing(`,"selling":`, &t.Selling)
	if checks := t.Checks; checks != (spec.Checks{}) {
		w.number(`,"checks":{"reached":`, uint64(checks.Reached))
		w.flag(`,"failed":`, checks.Failed)
		w.flag(`,"below_block_size":`, checks.BelowBlockSize)
		w.flag(`,"by_hand":`, checks.ByHand)
		w.raw("}")
	}
	w.raw(`,"timeline":[`)
	for i, step := range t.Timeline {
		w.separate(i)
		w.instant(`{"at":`, step.At)
		w.text(`,"status":`, string(step.Status))
		w.number(`,"record":`, step.Record)
		w.anyText(`,"note":`, step.Note)
		w.raw("}")
	}
	return append(w.json, "]}"...)
}

func (w *rowWriter) named(key string, named spec.Named) {
	w.raw(key)
	w.texts(`{"ids":`, named.IDs)
	w.anyTexts(`,"clearing_firm":`, named.ClearingFirm)
	w.anyText(`,"reference":`, named.Reference)
	w.raw("}")
}

func (w *rowWriter) clearing(key string, c *spec.Clearing) {
	if *c == (spec.Clearing{}) {
		return
	}
	w.raw(key)
	first := len(w.json)
	w.anyText(`,"party":`, string(c.Party))
	w.booking(c.Booking)
	w.anyText(`,"consent":`, string(c.Consent))
	w.anyText(`,"contract":`, string(c.Contract))
	w.anyText(`,"uti":`, c.UTI)
	w.anyText(`,"status":`, string(c.Status))
	w.anyText(`,"private":`, c.Private)
	w.json[first] = '{' // Whichever field came first did so with a comma.
	w.raw("}")
}

func (w *rowWriter) booking(b spec.Booking) {
	if b.Account != (spec.AccountID{}) {
		w.text(`,"account":`, string(b.Account.Member)+"/"+b.Account.Name)
	}
	w.anyText(`,"sub_account":`, b.SubAccount)
}

func (w *rowWriter) contract(c *spec.Contract) []byte {
	w.text(`{"id":`, string(c.ID))
	w.text(`,"clearing_id":`, string(c.Trade))
	w.text(`,"uti":`, c.UTI)
	w.anyText(`,"source":`, string(c.Source))
	w.anyText(`,"trade_id":`, c.TradeID)
	w.anyText(`,"reference":`, c.Reference)
	w.booking(c.Booking)
	w.text(`,"side":`, string(c.Side))
	w.terms(&c.Terms)
	w.text(`,"status":`, string(c.Status))
	w.instant(`,"registered_at":`, c.RegisteredAt)
	w.anyInstant(`,"ended_at":`, c.EndedAt)
	w.anyText(`,"origin":`, string(c.Origin))
	w.date(`,"since":`, c.Since)
	if !c.Carried.IsZero() {
		w.decimal(`,"carried":`, c.Carried)
	}
	if len(c.Replaces) > 0 {
		w.raw(`,"replaces":[`)
		for i, id := range c.Replaces {
			w.separate(i)
			w.text("", string(id))
		}
		w.raw("]")
	}
	w.flag(`,"premium_paid":`, c.PremiumPaid)
	w.flag(`,"near_leg_settled":`, c.NearLegSettled)
	return append(w.json, '}')
}

func (w *rowWriter) terms(t *spec.Terms) {
	w.text(`,"terms":{"product":`, string(t.Product))
	w.date(`,"trade_date":`, t.TradeDate)
	w.text(`,"pair":`, t.Pair.String())
	w.leg(`,"base_amount":`, &t.Leg)
	if t.Far != nil {
		w.leg(`,"far":{"base_amount":`, t.Far)
		w.raw("}")
	}
	w.anyDate(`,"valuation_date":`, t.ValuationDate)
	w.anyText(`,"settlement_currency":`, string(t.SettlementCurrency))
	w.anyText(`,"rate_option":`, t.RateOption)
	if option := t.Option; option != nil {
		w.text(`,"option":{"right":`, string(option.Right))
		w.anyText(`,"cut":`, string(option.Cut))
		w.text(`,"premium":{"currency":`, string(option.Premium.Currency))
		w.decimal(`,"amount":`, option.Premium.Amount)
		w.raw("}")
		w.anyDate(`,"premium_date":`, option.PremiumDate)
		w.raw("}")
	}
	w.raw("}")
}

func (w *rowWriter) leg(firstKey string, leg *spec.Leg) {
	w.decimal(firstKey, leg.BaseAmount)
	w.decimal(`,"quote_amount":`, leg.QuoteAmount)
	w.date(`,"settlement_date":`, leg.SettlementDate)
}

func (w *rowWriter) notice(n *storedNotice) []byte {
	w.text(`{"party":`, string(n.Party))
	w.number(`,"number":`, n.Number)
	w.instant(`,"at":`, n.At)
	w.text(`,"kind":`, string(n.Kind))
	w.anyText(`,"status":`, string(n.Status))
	if n.Warning != nil {
		w.text(`,"warning":{"code":`, string(n.Warning.Code))
		w.text(`,"text":`, n.Warning.Text)
		w.raw("}")
	}
	w.anyText(`,"clearing_id":`, string(n.ClearingID))
	w.anyText(`,"trade_id":`, n.TradeID)
	w.anyText(`,"side":`, string(n.Side))
	if origin := n.Answers; origin != nil {
		w.text(`,"answers":{"party":`, string(origin.Party))
		w.text(`,"protocol":`, string(origin.Protocol))
		w.anyText(`,"message_id":`, origin.MessageID)
		w.anyText(`,"correlation":`, origin.Correlation)
		w.raw("}")
	}
	if n.Steps > 0 {
		w.number(`,"steps":`, uint64(n.Steps))
	}
	return append(w.json, '}')
}
