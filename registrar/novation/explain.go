package novation

import (
	"fmt"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
)

// Result is what came of one check.
type Result string

// The results.
const (
	Passed  Result = "passed"
	Failed  Result = "failed"
	Waiting Result = "waiting"
	Skipped Result = "skipped"
	NotRun  Result = "not run"
)

// Check is one stage of one trade's registration.
type Check struct {
	Name   string `json:"name"`
	Result Result `json:"result"`
	Detail string `json:"detail"`
}

// Explain returns each check as it last ran. It tells only what the trade holds,
// so give it the trade as its reader may see it. A trade stored with no record
// of its checks has none.
func Explain(trade *spec.Trade) []Check {
	checks := []Check{}
	for stage := spec.MessageStage; stage <= spec.ExposureStage && trade.Checks.Reached != 0; stage++ {
		result, detail := explain(trade, stage)
		checks = append(checks, Check{stage.String(), result, detail})
	}
	return checks
}

func explain(trade *spec.Trade, stage spec.Stage) (Result, string) {
	checks := trade.Checks
	switch {
	case stage == checks.Reached && checks.Failed:
		return Failed, failure(trade)
	case stage == spec.HoursStage && checks.Reached == spec.DuplicateStage:
		return explainWait(trade, "the rest of its package")
	case stage > checks.Reached:
		return NotRun, ""
	case stage == spec.ConsentStage && checks.Reached == stage:
		return explainWait(trade, "consent")
	case checks.ByHand && (stage == spec.SourceStage || stage >= spec.ConsentStage):
		return Skipped, "an operator registered the trade by hand"
	case stage == spec.RiskStage && checks.BelowBlockSize:
		return Skipped, "the trade was made on a venue and is below the block size"
	case stage == spec.ExposureStage && !trade.Terms.Product.IsDeliverable():
		return Skipped, "the trade is not deliverable"
	case stage == spec.ConsentStage:
		return Passed, consents(trade)
	default:
		return Passed, ""
	}
}

func failure(trade *spec.Trade) string {
	text := trade.Reason.Error()
	if buyer := trade.Buying.Private; buyer != "" {
		text += "; " + buyer
	}
	if seller := trade.Selling.Private; seller != "" && seller != trade.Buying.Private {
		text += "; " + seller
	}
	return text
}

func explainWait(trade *spec.Trade, awaited string) (Result, string) {
	if trade.Status.IsPending() {
		return Waiting, fmt.Sprintf("the trade waits for %s until %s", awaited, trade.CutOff.Format(time.RFC3339))
	}
	return NotRun, fmt.Sprintf("the trade ended without %s: %s", awaited, spec.Notice{Status: trade.Status, Reason: trade.Reason}.Text())
}

func consents(trade *spec.Trade) string {
	var states []string
	for _, side := range spec.Sides() {
		if consent := trade.Clearing(side).Consent; consent != "" {
			states = append(states, fmt.Sprintf("%s for the %s", consent, sideName(side)))
		}
	}
	return strings.Join(states, ", ")
}
