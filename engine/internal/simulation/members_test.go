package simulation_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func isBoughtOption(c *model.Contract) bool { return c.Product == model.Option && !c.Sold }

func (s *simulation) instruct() {
	options := s.model.Where(isBoughtOption)
	if len(options) == 0 || s.oneIn(6) {
		s.instructTooLate()
		return
	}
	option := pick(s, options)
	instruction, base := spec.Instruction{Option: option.ID}, option.Near.Base
	switch s.random.IntN(3) {
	case 0:
		instruction.Abandon, base = true, decimal.Zero
	case 1:
		base = s.partOf(option, 2)
		instruction.Amount = &spec.Money{Currency: spec.Currency(option.Base), Amount: base}
	}
	if answer := s.answerTo(option, instruction); answer.Status != spec.InstructionAccepted {
		s.Fatalf("%+v: %s", instruction, answer.Text())
	}
	option.Instructed = &base
}

func (s *simulation) instructTooLate() {
	for _, ended := range slices.Backward(s.model.Ended) {
		if !isBoughtOption(ended.Contract) {
			continue
		}
		if answer := s.answerTo(ended.Contract, spec.Instruction{Option: ended.ID}); answer.Status != spec.InstructionRejected {
			s.Fatalf("%s is %s, and an instruction on it was answered %s", ended.ID, ended.Status, answer.Text())
		}
		s.model.Seen["instruction refused"]++
		return
	}
}

func (s *simulation) answerTo(option *model.Contract, instruction spec.Instruction) spec.Notice {
	answer, err := s.house.Instruct(s.Context(), spec.PartyCode(option.Member()), instruction)
	s.house.Must(err)
	return answer
}

// partOf returns from a fifth to four fifths of a contract's base amount, to so many decimals.
func (s *simulation) partOf(c *model.Contract, decimals int32) decimal.Decimal {
	return c.Near.Base.Mul(decimal.NewFromFloat(0.2 + 0.6*s.random.Float64())).Round(decimals)
}

// transfer moves one contract, a part of one, or all of an account's in a pair.
func (s *simulation) transfer() {
	movable := s.model.Where(s.model.MayMove)
	if len(movable) == 0 {
		return
	}
	c, to := pick(s, movable), holders[pick(s, parties)]
	if to.Account == c.Account {
		return
	}
	request := transfer.Request{
		Reference: fmt.Sprint("step ", s.steps), From: enginetest.Account(c.Account), To: enginetest.Account(to.Account), ToSubAccount: to.Sub,
		Contracts: []transfer.Part{{Contract: spec.ContractID(c.ID)}},
	}
	moving, part := []*model.Contract{c}, s.partOf(c, 2)
	if c.Product == model.Option || c.Product == model.NDO {
		part = part.Round(-4) // Odd cents would change the strike.
	}
	switch way := s.random.IntN(3); {
	case way == 0:
		request.Contracts, request.Pair = nil, pairOf(c)
		moving = slices.DeleteFunc(movable, func(other *model.Contract) bool { return other.Account != c.Account || pairOf(other) != request.Pair })
	case way == 1 && c.Instructed == nil && part.IsPositive() && part.LessThan(c.Near.Base):
		request.Contracts[0].Amount = &part
	}
	if !s.agreeTo(request) {
		return
	}
	for _, c := range moving {
		base := c.Near.Base
		if len(request.Contracts) > 0 && request.Contracts[0].Amount != nil {
			base = part
		}
		s.model.Transfer(c, base, to)
	}
}

// agreeTo has the carrier ask, and the house and the receiver answer if they must. The receiver may say no.
func (s *simulation) agreeTo(request transfer.Request) bool {
	party := s.house.View().Party
	t, err := s.house.AskTransfer(s.Context(), party(request.From.Member), request)
	want, seen := transfer.Done, "transfer"
	if err == nil && slices.Contains(t.Awaits, transfer.House) {
		t, err = s.house.AnswerTransfer(s.Context(), party(operator.By), t.ID, true)
	}
	if err == nil && t.Status == transfer.Waiting {
		if s.oneIn(4) {
			want, seen = transfer.Rejected, "transfer refused"
		}
		t, err = s.house.AnswerTransfer(s.Context(), party(request.To.Member), t.ID, want == transfer.Done)
	}
	if err != nil || t.Status != want {
		s.Fatalf("%+v should be %s, and is %s: %v %v", request, want, t.Status, t.Reason, err)
	}
	s.model.Seen[seen]++
	return want == transfer.Done
}

func (s *simulation) askForCompression() {
	account := holders[pick(s, parties)].Account
	s.house.Change(func(tx *book.Tx) error {
		_, err := compression.Request(tx, enginetest.Account(account))
		return err
	})
	s.compressing[account] = true
}

// followCompression shows the model what the house has reported for today.
func (s *simulation) followCompression() {
	var results []compression.Result
	for _, member := range []spec.PartyCode{"AAA", "BBB", "CCC"} {
		own, err := compression.Read(s.Context(), s.store, member, s.today())
		s.house.Must(err)
		results = append(results, own...)
	}
	slices.SortFunc(results, func(a, b compression.Result) int { return int(a.Number) - int(b.Number) })
	for _, result := range results {
		var ended []string
		var born []*model.Contract
		for _, id := range result.Ended {
			ended = append(ended, string(id))
		}
		for _, contract := range result.Born {
			born = append(born, contractOf(contract))
		}
		if err := s.model.Compress(ended, born); err != nil || !s.compressing[result.Account.String()] {
			s.Fatalf("compression %d of %s, when %v had asked: %v", result.Number, result.Account, s.compressing, err)
		}
	}
	for account := range maps.Keys(s.compressing) {
		s.house.Must(s.model.CheckCompressed(account))
	}
	s.compressing = map[string]bool{standingOrder: true}
}
