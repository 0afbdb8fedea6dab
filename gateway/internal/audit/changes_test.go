package audit

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

var unlisted = book.NewTable[struct{ Code string }]("a_new_table")

// command returns a fresh command on a house of two members.
func command() *book.Tx {
	now := time.Date(2026, 6, 15, 8, 0, 0, 0, time.UTC)
	tx := book.Begin(book.NewState(), now, nil)
	for _, code := range []spec.PartyCode{"AAA", "BBB"} {
		book.Parties.Put(tx, string(code), &spec.Party{Code: code, Name: "Old", Role: spec.RoleMember})
	}
	tx.Again(now)
	return tx
}

func expect(t *testing.T, diff Diff, want ...string) {
	t.Helper()
	var lines []string
	for _, c := range diff.Changes {
		lines = append(lines, strings.Join([]string{c.Subject, c.Field, c.From, c.To}, "|"))
	}
	if got := strings.Join(lines, "\n"); got != strings.Join(want, "\n") {
		t.Errorf("the changes are\n%s\nand not\n%s", got, strings.Join(want, "\n"))
	}
}

func TestEachFieldIsShownFromItsFirstValueToItsLast(t *testing.T) {
	tx := command()
	party := *tx.Party("AAA")
	party.Name = "Passing"
	book.Parties.Put(tx, "AAA", new(party))
	party.Name, party.Suspended, party.SettlementLimits = "New", true, map[spec.Currency]decimal.Decimal{"EUR": decimal.NewFromInt(5)}
	book.Parties.Put(tx, "AAA", new(party))
	tx.Next("anything")
	expect(t, Changes(tx, nil), "AAA|name|Old|New", "AAA|settlement_limits.EUR||5", "AAA|suspended|false|true")
	expect(t, Changes(tx, tx.Party("BBB")))
}

func TestAMemberSeesOnlyItsOwnEndOfAPosting(t *testing.T) {
	tx := command()
	tx.Post(book.Entry{Kind: "transfer", From: "AAA/H:cash", To: "BBB/H:cash", Money: spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(5000)}})
	expect(t, Changes(tx, nil),
		"AAA/H:cash|balance.USD|0|-5000", "BBB/H:cash|balance.USD|0|5000", "entry 000000000001|transfer||USD 5,000.00 from AAA/H:cash to BBB/H:cash")
	expect(t, Changes(tx, tx.Party("BBB")),
		"BBB/H:cash|balance.USD|0|5000", "entry 000000000001|transfer||USD 5,000.00 from another member to BBB/H:cash")
}

func TestNoSecretIsShown(t *testing.T) {
	tx := command()
	for _, secret := range []string{"first", "second"} {
		tx.Again(tx.Now)
		if err := roster.SetSecret(tx, "AAA", roster.HashSecret(secret)); err != nil {
			t.Fatal(err)
		}
	}
	unlisted.Put(tx, "key", struct{ Code string }{"123456"})
	expect(t, Changes(tx, nil), "AAA|secret||a new one")
	for _, table := range []string{"credential", "retired_credential", "user_token", unlisted.Name()} {
		if showsKeys(table) {
			t.Errorf("the keys of %s are shown", table)
		}
	}
	hash := string(roster.HashSecret("first"))
	expect(t, Diff{Changes: []Change{hidden(Change{"login " + hash, "totp_seed", "JBSW", ""}), hidden(Change{"AAA", "note", "", "is " + hash})}},
		"login (hidden)|totp_seed|(hidden)|", "AAA|note||is (hidden)")
}

func TestALongListIsCutAndCounted(t *testing.T) {
	for _, rows := range []int{250, 9000} {
		tx := command()
		for i := range rows {
			book.Balances.Put(tx, fmt.Sprintf("AAA/%d:cash USD", i), book.Balance{Money: spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(1)}})
		}
		if diff := Changes(tx, nil); len(diff.Changes) != 200 || diff.More != rows-200 {
			t.Errorf("of %d, %d are listed and %d more", rows, len(diff.Changes), diff.More)
		}
	}
}

func TestOfALongListOnlyWhatWentAndCameIsShown(t *testing.T) {
	var days []string
	for day := range 100 {
		days = append(days, fmt.Sprint("day ", day))
	}
	if from, to := difference(days[:99], days[1:]); from != "…, day 0" || to != "…, day 99" {
		t.Errorf("the list went from %q to %q", from, to)
	}
}
