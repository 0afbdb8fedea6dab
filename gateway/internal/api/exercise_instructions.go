package api

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// ExercisedPart is an amount in either currency of the option. With no field, all is exercised.
type ExercisedPart struct {
	Currency spec.Currency    `json:"currency,omitempty"`
	Amount   *decimal.Decimal `json:"amount,omitempty"`
	// Add exercises the amount as well as any part that stands, and not in its place.
	Add bool `json:"add,omitempty"`
}

// InstructionRequest names an option, and may say what its sender believes to stand on it.
type InstructionRequest struct {
	ID         string `path:"id"`
	IfStanding string `query:"if_standing" empty:"refused" help:"act only if this AMOUNT of the first currency is instructed so far: 0 if it is abandoned, or none"`
}

// ExerciseRequest is an InstructionRequest with the part to exercise.
type ExerciseRequest struct {
	InstructionRequest
	Body ExercisedPart
}

// Instructed is the answer to an instruction that has been accepted.
type Instructed struct {
	Message
	// Stands is the instruction on the option now, and Replaced the one before, if there was one.
	Stands   Election  `json:"stands"`
	Replaced *Election `json:"replaced,omitempty"`
	// Outcome says both in words.
	Outcome string `json:"outcome"`
}

func postExercise(c *call, in ExerciseRequest) (Instructed, error) {
	instruction := spec.Instruction{Option: capitals(in.ID), Add: in.Body.Add}
	if part := in.Body; part.Amount != nil {
		instruction.Amount = &spec.Money{Currency: capitals(part.Currency), Amount: *part.Amount}
	} else if part.Currency != "" {
		return Instructed{}, spec.Invalid.Because("the currency is given and the amount is missing; give both, or neither to exercise all")
	}
	return c.instruct(instruction, in.IfStanding)
}

func postAbandon(c *call, in InstructionRequest) (Instructed, error) {
	return c.instruct(spec.Instruction{Option: capitals(in.ID), Abandon: true}, in.IfStanding)
}

// instruct looks at the earlier instruction on the writer, where no other can come between.
func (c *call) instruct(instruction spec.Instruction, ifStanding string) (Instructed, error) {
	isExpected, err := expectation(ifStanding)
	if err != nil {
		return Instructed{}, err
	}
	var made Instructed
	c.wrapCommands(func(tx *book.Tx, rule func(*book.Tx) error) error {
		if err := rule(tx); err != nil {
			return err
		}
		for was, now := range settlement.Elections.Changed(tx.Changes()) {
			option, _ := book.Contracts.Get(tx.State, string(now.Contract))
			if !isExpected(was) {
				return spec.Conflict.Because("option %s has %s, which is not what you expected, so nothing was done; look again, and repeat yours if it is still right",
					option.ID, standingInWords(was, option.Terms))
			}
			made = instructedOf(was, now, option.Terms, instruction.Add)
		}
		return nil
	})
	answer, err := c.house.Instruct(c.ctx, c.party.Code, instruction)
	if err != nil {
		return Instructed{}, err // The command may still be writing to made.
	}
	if answer.Reason != nil {
		return Instructed{}, answer.Reason
	}
	made.Message = messageOf(answer)
	return made, nil
}

// expectation reads if_standing. The zero election is that of an option with no instruction.
func expectation(text string) (func(settlement.Election) bool, error) {
	if text == "" || strings.EqualFold(text, "none") {
		return func(e settlement.Election) bool { return text == "" || e.Contract == "" }, nil
	}
	amount, err := spec.ParseDecimal(text)
	if err != nil {
		return nil, spec.Invalid.Because("the parameter if_standing is %.40q; it must be an amount, or the word none", text)
	}
	return func(e settlement.Election) bool { return e.Contract != "" && e.Exercised.BaseAmount.Equal(amount) }, nil
}

func standingInWords(e settlement.Election, option spec.Terms) string {
	if e.Contract == "" {
		return "no instruction"
	}
	return "an instruction to " + e.Describe(option)
}

func instructedOf(was, now settlement.Election, option spec.Terms, added bool) Instructed {
	made := Instructed{Stands: Election(now), Outcome: fmt.Sprintf("Option %s now has %s.", now.Contract, standingInWords(now, option))}
	if was.Contract == "" {
		return made
	}
	made.Replaced = new(Election(was))
	switch part := was.Exercised.BaseAmount; {
	case added && part.IsPositive():
		made.Outcome += fmt.Sprintf(" That includes the earlier %s.", spec.Money{Currency: option.Pair.Base, Amount: part})
	case part.Equal(now.Exercised.BaseAmount):
		made.Outcome += " That is as it was: nothing has been added."
	default:
		made.Outcome += fmt.Sprintf(" That replaces the earlier one, to %s.", was.Describe(option))
	}
	return made
}
