package certify

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// stepName names a step on the screen and in the report.
type stepName string

// The steps other than the products.
const (
	logon     stepName = "logon"
	rejection stepName = "rejection"
	duplicate stepName = "duplicate"
	cancel    stepName = "cancel"
	consent   stepName = "consent"
	resend    stepName = "resend"
	recovery  stepName = "recovery"
)

func stepOf(product spec.Product) stepName { return stepName(strings.ToLower(string(product))) }

// step is one line of the checklist.
type step struct {
	Name   stepName `json:"step"`
	Passed bool     `json:"passed"`
	// Detail is the evidence for a pass, or else the latest news of the step.
	Detail string `json:"detail,omitempty"`
}

func checklist() []step {
	steps := []step{{Name: logon}}
	for _, product := range spec.Products() {
		steps = append(steps, step{Name: stepOf(product)})
	}
	for _, name := range []stepName{rejection, duplicate, cancel, consent, resend, recovery} {
		steps = append(steps, step{Name: name})
	}
	return steps
}

func countPassed(steps []step) (passed int) {
	for _, s := range steps {
		if s.Passed {
			passed++
		}
	}
	return passed
}

// instruction says what the firm must do.
func instruction(name stepName, protocol spec.Protocol) string {
	either := func(inFIX, inFpML string) string {
		if protocol.IsFIX() {
			return inFIX
		}
		return inFpML
	}
	cue := func(amount int64) string {
		return fmt.Sprintf("Present the NDF for %s. ", spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(amount)})
	}
	switch name {
	case logon:
		return either("Log on.", "Post a message, or read your outbox, with your token.")
	case rejection:
		return fmt.Sprintf("Present an NDF that fixes on a holiday: %s. Expect REJECTED %s.", describe(name), spec.NotABusinessDay)
	case duplicate:
		return "Present a novated trade again, with the same trade ID and terms. Expect the same clearing ID."
	case cancel:
		return "Cancel a novated trade: " + either("an AE with 487=1 and its clearing ID in "+clearingIDTag(protocol), "requestClearing with deClear and its clearing ID") + ". Expect CANCELLED."
	case consent:
		return "Present the NDF with the client " + fund + " as buyer. Expect PENDING CONSENT. Its member then consents: " +
			either("expect an AE with NOVATED.", "read NOVATED from your outbox.")
	case resend:
		return either(cue(resendCue)+"Its answer is withheld. Notice the gap, and send a ResendRequest.",
			"Read two or more messages from your outbox, and then read it again from a number, as in after=1.")
	case recovery:
		return cue(recoveryCue) + "The house is killed before you get the answer. " + either(
			"Log on again with your sequence numbers and no reset, and ask for what you missed.",
			"Post the trade again with the same trade ID.")
	}
	return "Present " + describe(name) + "."
}
